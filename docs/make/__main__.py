"""Run by `make docs`. With ONLY=word it remakes just the files whose paths hold that word."""

import sys
import warnings

from . import catalog, examples, gallery, recipes, reference, screenshots, strips
from .pages import DOCS


def main() -> None:
    warnings.simplefilter("ignore")
    for module in (reference, catalog, gallery, examples, strips, recipes, screenshots):
        for name, make in module.makers():
            if any(word in name for word in sys.argv[1:] or [""]):
                print(name, flush=True)
                (DOCS / name).parent.mkdir(exist_ok=True)
                make(DOCS / name)


if __name__ == "__main__":
    main()
