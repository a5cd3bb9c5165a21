"""Turn a small rule into fractal pictures, films and solids that print.

Everything public is listed here. Each name is imported when it is first used, so that the command
starts quickly.
"""

from __future__ import annotations

from importlib import import_module

TYPE_CHECKING = False
__version__ = "0.1.0"

_HOMES = {
    "analysis.boxes": ["Collage"],
    "analysis.dimension": ["Dimension"],
    "analysis.neighbors": ["Neighbors"],
    "api": [
        "Entry",
        "approach",
        "catalog",
        "collage",
        "dimension",
        "film",
        "flow",
        "load",
        "mesh",
        "neighbors",
        "render",
        "save",
        "search",
        "show",
        "fit",
    ],
    "camera": ["Camera"],
    "errors": ["FractalError", "FractalWarning", "LimitError"],
    "films.film": ["Film"],
    "functions.collage": ["collage_fit"],
    "functions.function": ["FractalFunction"],
    "functions.local": ["local_ifs"],
    "functions.schemes": ["interpolate", "polynomial", "subdivision"],
    "functions.surface": ["FractalSurface"],
    "model.constructors.composition": ["compose"],
    "model.constructors.curves": ["curve"],
    "model.fractal": ["Fractal"],
    "model.constructors.ifs": ["complex_ifs", "graph_ifs", "ifs", "numeration"],
    "model.constructors.lattice": ["cantor_dust", "kronecker", "multisponge", "rgb", "vicsek"],
    "model.tensor": ["Tensor"],
    "pictures.picture": ["Picture"],
    "jobs.fit": ["Fit"],
    "jobs.flow": ["Flow"],
    "scene.scene": ["Scene", "SceneResult"],
    "solids.mesh": ["Mesh"],
}

__all__ = [
    "Camera",
    "Collage",
    "Dimension",
    "Entry",
    "Film",
    "Fit",
    "Flow",
    "Fractal",
    "FractalError",
    "FractalFunction",
    "FractalSurface",
    "FractalWarning",
    "LimitError",
    "Mesh",
    "Neighbors",
    "Picture",
    "Scene",
    "SceneResult",
    "Tensor",
    "approach",
    "cantor_dust",
    "catalog",
    "collage",
    "collage_fit",
    "complex_ifs",
    "compose",
    "curve",
    "dimension",
    "film",
    "fit",
    "flow",
    "graph_ifs",
    "ifs",
    "interpolate",
    "kronecker",
    "load",
    "local_ifs",
    "mesh",
    "multisponge",
    "neighbors",
    "numeration",
    "polynomial",
    "render",
    "rgb",
    "save",
    "search",
    "show",
    "subdivision",
    "vicsek",
]

if TYPE_CHECKING:
    from .analysis.boxes import Collage
    from .analysis.dimension import Dimension
    from .analysis.neighbors import Neighbors
    from .api import (
        Entry,
        approach,
        catalog,
        collage,
        dimension,
        film,
        fit,
        flow,
        load,
        mesh,
        neighbors,
        render,
        save,
        search,
        show,
    )
    from .camera import Camera
    from .errors import FractalError, FractalWarning, LimitError
    from .films.film import Film
    from .functions.collage import collage_fit
    from .functions.function import FractalFunction
    from .functions.local import local_ifs
    from .functions.schemes import interpolate, polynomial, subdivision
    from .functions.surface import FractalSurface
    from .jobs.fit import Fit
    from .jobs.flow import Flow
    from .model.constructors.composition import compose
    from .model.constructors.curves import curve
    from .model.constructors.ifs import complex_ifs, graph_ifs, ifs, numeration
    from .model.constructors.lattice import cantor_dust, kronecker, multisponge, rgb, vicsek
    from .model.fractal import Fractal
    from .model.tensor import Tensor
    from .pictures.picture import Picture
    from .scene.scene import Scene, SceneResult
    from .solids.mesh import Mesh
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f".{home}", __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
