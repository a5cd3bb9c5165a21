"""DXF for cutters: polylines in millimeters, on the layers CUT (red) and ENGRAVE (blue)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..drawing import Drawing

_VERSION = "R2000"  # the oldest with LWPOLYLINE and units, which the most programs read
_CUT_LAYER = "CUT"
_ENGRAVING_LAYER = "ENGRAVE"
_DECIMALS = 6


def write_dxf(drawing: Drawing, path: Path, _name: str) -> None:
    from ezdxf import colors, units
    from ezdxf.filemanagement import new

    with _without_dates():
        document = new(_VERSION, units=units.MM)
        document.layers.add(_CUT_LAYER, color=colors.RED)
        document.layers.add(_ENGRAVING_LAYER, color=colors.BLUE)
        space = document.modelspace()
        for sheet in drawing.sheets:
            for layer, lines in ((_ENGRAVING_LAYER, sheet.engravings), (_CUT_LAYER, sheet.cuts)):
                for line in lines:
                    polyline = space.add_lwpolyline(
                        [], close=layer == _CUT_LAYER, dxfattribs={"layer": layer}
                    )
                    # All at once, with no widths or bulge: ezdxf copies its array for each point.
                    points = line.round(_DECIMALS).tolist()
                    polyline.lwpoints.set([(x, y, 0, 0, 0) for x, y in points])
        width, height = drawing.sides.tolist()
        space.reset_extents((0, 0, 0), (width, height, 0))
        document.set_modelspace_vport(max(width, height), center=(width / 2, height / 2))
        document.saveas(path)


@contextmanager
def _without_dates() -> Iterator[None]:
    """Fixed times and identifiers, so that the same drawing gives the same file."""
    from ezdxf._options import options

    before = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before
