"""Giving the faces of a solid the colors that its picture has."""
