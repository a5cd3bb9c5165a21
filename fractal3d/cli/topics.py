"""How each command's help, and the manual's reference, group its flags."""

from __future__ import annotations

from collections.abc import Collection

COMMON = "Common"
OTHER = "Other"

_LIGHT = {
    "Color and light": (
        "look color material lights environment background ground floor haze bloom exposure "
        "auto_exposure"
    )
}
_QUALITY = {"Quality": "resolution quality samples bounces denoise"}
_LAST = {
    "Changing the source": (
        "slice side shape trunk cells percolate variable random_seed trim swap turns read_as"
    ),
    "Running": "save_scene json threads scheduler no_limits",
}

_TOPICS = {
    "render": {
        COMMON: "output look order camera resolution quality",
        "What it shows": "cut word closeup seed stages stage_labels chaos depth",
        **_LIGHT,
        **_QUALITY,
        "Flat sets": "slab measure axes cell_pixels caption",
    },
    "mesh": {
        COMMON: "output size order printer",
        "Finishing": "orient add split cavities loose neck contacts",
        "Printer": "vase wall hole bed density",
        "Color": "color colors material",
        "Flat sets and cut files": "form thickness kerf",
        "Detail": "max_triangles merge_faces word voxels smooth blocks",
    },
    "film": {
        COMMON: "output motion seconds look loop seed preview",
        "Motion": "levels word to along chaos shots dissolve",
        "What it shows": "order camera cut slab measure",
        "The film of the flow": "steps strategy power window caption",
        **_LIGHT,
        **_QUALITY,
        "The file": "fps blur compression audio sheet poster passes frames dry_run",
    },
    "show": {
        COMMON: "output look order cut",
        "What it shows": "word camera max_triangles",
        **_LIGHT,
    },
    "info": {
        COMMON: "order neighbors output",
        "Measuring": "method boxes range spectrum q lacunarity",
        "Pictures and points": "read_as threshold invert columns",
    },
    "flow": {
        COMMON: "output word steps strategy seed",
        "Counting": "power window",
        "Its film": "seconds fps loop caption camera",
        **_LIGHT,
        **_QUALITY,
    },
    "neighbors": {COMMON: "output boundary neighbor neighborhoods"},
    "search": {COMMON: "output count pieces seed"},
    "fit": {
        COMMON: "output tolerance domains degree",
        "Reading the samples": "columns decimal dates",
    },
    "studio": {COMMON: "port no_browser"},
    "run": {COMMON: "output"},
}


def grouped(command: str, flags: Collection[str]) -> dict[str, list[str]]:
    """The flags under each title, in order. A flag stands under the first title that names it."""
    topics = {**_TOPICS.get(command, {}), **_LAST, OTHER: " ".join(flags)}
    groups = {}
    left = set(flags)
    for title, keys in topics.items():
        if members := [key for key in keys.split() if key in left]:
            groups[title] = members
            left -= set(members)
    return groups
