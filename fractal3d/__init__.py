"""Turn a small rule into fractal pictures, films and solids that print.

Everything public is listed here. Each name is imported when it is first used, so that the command
starts quickly.
"""

from importlib import import_module as _import_module

__version__ = "0.2.0"

# Importing `typing` for this would take longer than all the rest of the file.
TYPE_CHECKING: bool = False

# Each name stands twice: as an import that editors and type checkers follow, and with the same
# module in _HOMES, for Python. A test keeps the two lists equal.
if TYPE_CHECKING:
    from .analysis.collage import Collage as Collage
    from .analysis.result import Dimension as Dimension
    from .analysis.result import Lacunarity as Lacunarity
    from .analysis.result import Spectrum as Spectrum
    from .api import Entry as Entry
    from .api import approach as approach
    from .api import catalog as catalog
    from .api import collage as collage
    from .api import film as film
    from .api import fit as fit
    from .api import flow as flow
    from .api import load as load
    from .api import looks as looks
    from .api import mesh as mesh
    from .api import neighbors as neighbors
    from .api import percolation as percolation
    from .api import plot as plot
    from .api import render as render
    from .api import save as save
    from .api import search as search
    from .api import show as show
    from .api import v_variable as v_variable
    from .appearance.environment import Environment as Environment
    from .appearance.fitting import Fitting as Fitting
    from .appearance.light import Light as Light
    from .appearance.material import Material as Material
    from .appearance.shape import Shape as Shape
    from .camera import Camera as Camera
    from .errors import FractalError as FractalError
    from .errors import FractalWarning as FractalWarning
    from .errors import LimitError as LimitError
    from .films.film import Film as Film
    from .functions.collage import collage_fit as collage_fit
    from .functions.function import FractalFunction as FractalFunction
    from .functions.local import local_ifs as local_ifs
    from .functions.schemes import interpolate as interpolate
    from .functions.schemes import polynomial as polynomial
    from .functions.schemes import subdivision as subdivision
    from .functions.surface import FractalSurface as FractalSurface
    from .jobs.fit import Fit as Fit
    from .jobs.flow import Flow as Flow
    from .jobs.measuring.verbs import dimension as dimension
    from .jobs.measuring.verbs import lacunarity as lacunarity
    from .jobs.measuring.verbs import spectrum as spectrum
    from .jobs.neighbors.neighborhoods import Neighborhoods as Neighborhoods
    from .jobs.neighbors.neighbors import Neighbors as Neighbors
    from .live.page import LivePage as LivePage
    from .model.constructors.composition import compose as compose
    from .model.constructors.curves import curve as curve
    from .model.constructors.ifs import complex_ifs as complex_ifs
    from .model.constructors.ifs import numeration as numeration
    from .model.constructors.lattice import cantor_dust as cantor_dust
    from .model.constructors.lattice import kronecker as kronecker
    from .model.constructors.lattice import multisponge as multisponge
    from .model.constructors.lattice import rgb as rgb
    from .model.constructors.lattice import vicsek as vicsek
    from .model.fractal import Fractal as Fractal
    from .model.tensor import Tensor as Tensor
    from .pictures.picture import Picture as Picture
    from .scene.scene import Scene as Scene
    from .scene.scene import SceneResult as SceneResult
    from .solids.mesh import Mesh as Mesh
    from .sources.lettering import text as text
    from .sources.shapes import graph_ifs as graph_ifs
    from .sources.shapes import ifs as ifs
else:
    _HOMES = {
        "Collage": "analysis.collage",
        "Dimension": "analysis.result",
        "Lacunarity": "analysis.result",
        "Spectrum": "analysis.result",
        "Neighborhoods": "jobs.neighbors.neighborhoods",
        "Neighbors": "jobs.neighbors.neighbors",
        "Entry": "api",
        "approach": "api",
        "catalog": "api",
        "collage": "api",
        "dimension": "jobs.measuring.verbs",
        "lacunarity": "jobs.measuring.verbs",
        "spectrum": "jobs.measuring.verbs",
        "film": "api",
        "fit": "api",
        "flow": "api",
        "load": "api",
        "looks": "api",
        "mesh": "api",
        "neighbors": "api",
        "percolation": "api",
        "plot": "api",
        "render": "api",
        "save": "api",
        "search": "api",
        "show": "api",
        "v_variable": "api",
        "Environment": "appearance.environment",
        "Light": "appearance.light",
        "Material": "appearance.material",
        "Shape": "appearance.shape",
        "Camera": "camera",
        "FractalError": "errors",
        "FractalWarning": "errors",
        "LimitError": "errors",
        "Film": "films.film",
        "collage_fit": "functions.collage",
        "FractalFunction": "functions.function",
        "local_ifs": "functions.local",
        "interpolate": "functions.schemes",
        "polynomial": "functions.schemes",
        "subdivision": "functions.schemes",
        "FractalSurface": "functions.surface",
        "Fit": "jobs.fit",
        "Flow": "jobs.flow",
        "LivePage": "live.page",
        "compose": "model.constructors.composition",
        "curve": "model.constructors.curves",
        "complex_ifs": "model.constructors.ifs",
        "graph_ifs": "sources.shapes",
        "ifs": "sources.shapes",
        "numeration": "model.constructors.ifs",
        "cantor_dust": "model.constructors.lattice",
        "kronecker": "model.constructors.lattice",
        "multisponge": "model.constructors.lattice",
        "rgb": "model.constructors.lattice",
        "vicsek": "model.constructors.lattice",
        "Fractal": "model.fractal",
        "Tensor": "model.tensor",
        "Fitting": "appearance.fitting",
        "Picture": "pictures.picture",
        "Scene": "scene.scene",
        "SceneResult": "scene.scene",
        "Mesh": "solids.mesh",
        "text": "sources.lettering",
    }
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = getattr(_import_module(f".{_HOMES[name]}", __name__), name)
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
