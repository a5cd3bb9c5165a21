"""Fractal functions and local IFS, after Barnsley, Hegland and Massopust, Numerics and Fractals."""
