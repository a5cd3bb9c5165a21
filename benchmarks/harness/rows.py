"""The rows of a table. One for a family of inputs has its best, its median and its worst."""

from collections.abc import Callable
from typing import NamedTuple

HEADER = "| work | fractal3d | compared with | result | target | |\n|---|---|---|---|---|---|"

Figures = float | dict[str, float]
"""One figure, or one for each name in a family."""


class Row(NamedTuple):
    work: str
    ours: str
    peer: str = ""
    result: str = ""
    target: str = ""
    verdict: str = ""

    def __str__(self) -> str:
        return f"| {' | '.join(self)} |"

    def without_target(self) -> "Row":
        return self._replace(target="", verdict="")


class _Case(NamedTuple):
    name: str
    ours: float
    peer: float

    @property
    def ratio(self) -> float:
        return self.ours / self.peer


def figure(value: float) -> str:
    """Three digits, and no exponent in a large number."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 1000 else f"{rounded:g}"


def verdict(*are_met: bool) -> str:
    misses = sum(not is_met for is_met in are_met)
    if not misses:
        return "met"
    return "**missed**" if len(are_met) == 1 else f"**missed** by {misses} of {len(are_met)}"


def faster(work: str, ours: Figures, peer_name: str, peer: Figures, target: float) -> Row:
    cases = _ranked(ours, peer)
    return _row(work, cases, peer_name, "s")._replace(
        result=f"{_listed(cases, lambda case: 1 / case.ratio)}× faster",
        target=f"{target:g}×",
        verdict=verdict(*(1 / case.ratio >= target for case in cases)),
    )


def compared(work: str, ours: Figures, peer_name: str, peer: Figures, unit: str = "s") -> Row:
    """A ratio that has no target."""
    cases = _ranked(ours, peer)
    result = f"{_listed(cases, lambda case: case.ratio)}× as much"
    return _row(work, cases, peer_name, unit)._replace(result=result)


def at_most(
    work: str, ours: Figures, peer_name: str, peer: Figures, target: float, unit: str = "s"
) -> Row:
    return compared(work, ours, peer_name, peer, unit)._replace(
        target=f"at most {target:g}×",
        verdict=verdict(*(case.ratio <= target for case in _ranked(ours, peer))),
    )


def share(work: str, ours: Figures, whole_name: str, whole: Figures, target: float) -> Row:
    """How much of the time of a whole job one of its parts takes."""
    cases = _ranked(ours, whole)
    return _row(work, cases, whole_name, "s")._replace(
        result=f"{_listed(cases, lambda case: 100 * case.ratio)}% of it",
        target=f"at most {target:.0%}",
        verdict=verdict(*(case.ratio <= target for case in cases)),
    )


def alone(work: str, ours: Figures, unit: str) -> Row:
    """With neither a peer nor a target."""
    return _row(work, _ranked(ours, 1), "", unit)._replace(peer="")


def under(work: str, ours: Figures, most: float, unit: str) -> Row:
    return alone(work, ours, unit)._replace(
        target=f"under {most:,g} {unit}",
        verdict=verdict(*(case.ours < most for case in _ranked(ours, 1))),
    )


def _ranked(ours: Figures, peer: Figures) -> list[_Case]:
    """The best first."""
    named = ours if isinstance(ours, dict) else {"": ours}
    peers = peer if isinstance(peer, dict) else dict.fromkeys(named, peer)
    cases = [_Case(name, value, peers[name]) for name, value in named.items()]
    return sorted(cases, key=lambda case: case.ratio)


def _shown(cases: list[_Case]) -> dict[str, _Case]:
    if len(cases) == 1:
        return {"": cases[0]}
    median = {"median": cases[len(cases) // 2]} if len(cases) > 2 else {}
    return {"best": cases[0], **median, "worst": cases[-1]}


def _listed(cases: list[_Case], value_of: Callable[[_Case], float]) -> str:
    return " / ".join(figure(value_of(case)) for case in _shown(cases).values())


def _row(work: str, cases: list[_Case], peer_name: str, unit: str) -> Row:
    if len(cases) > 1:
        names = " / ".join(f"{rank} {case.name}" for rank, case in _shown(cases).items())
        work = f"{work}: {names}"
    has_one_peer = len({case.peer for case in cases}) == 1
    peers = _listed(cases[:1] if has_one_peer else cases, lambda case: case.peer)
    ours = _listed(cases, lambda case: case.ours)
    return Row(work, f"{ours} {unit}", f"{peer_name}: {peers} {unit}")
