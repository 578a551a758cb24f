"""Answer request lines: gather each source's best, rank them, explain them and set the outcome."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from bellowsdesk.catalog.release import Release
from bellowsdesk.model.answer import Candidate, Check, LineAnswer, Outcome, Shown
from bellowsdesk.rules.evaluate import Scope
from bellowsdesk.rules.family import Program
from bellowsdesk.rules.wording import show
from bellowsdesk.selection import explain
from bellowsdesk.selection.ask import Ask, Found
from bellowsdesk.selection.offer import priced
from bellowsdesk.selection.shortlist import shortlist

NEAR_MISSES = 3
NEAR_MISSES_WHEN_LISTING_ALL = 100
_BATCH = 250
_HELD = ("review", "unknown")


@dataclass
class _Pool:
    fits: list[Found] = field(default_factory=list)
    misses: list[Found] = field(default_factory=list)
    count: int = 0


def select(release: Release, asks: Sequence[Ask], top: int) -> list[LineAnswer]:
    """Answer each line with its `top` best candidates, or with all of them if `top` is 0."""
    pools = [_Pool() for _ in asks]
    groups: dict[tuple[str, str], list[int]] = {}
    for index, ask in enumerate(asks):
        groups.setdefault((ask.family.name, ask.prefer), []).append(index)
    near = NEAR_MISSES if top else NEAR_MISSES_WHEN_LISTING_ALL
    for group in groups.values():
        for start in range(0, len(group), _BATCH):
            batch = group[start : start + _BATCH]
            for program in asks[batch[0]].family.programs.values():
                if program.table:
                    lists = shortlist(release, program, [asks[i] for i in batch], top, near)
                    for index, found in zip(batch, lists, strict=True):
                        pools[index].fits += found.fits
                        pools[index].misses += found.misses
                        pools[index].count += found.count
    return [
        _answer(number, ask, pool, top)
        for number, (ask, pool) in enumerate(zip(asks, pools, strict=True), 1)
    ]


def _ranked(ask: Ask, fits: Iterable[Found]) -> list[Found]:
    sources = list(ask.family.programs)

    def order(found: Found) -> tuple[float, ...]:
        place = sources.index(found.program.source)
        by_source = ask.preference(found.program).by_source
        return found.tier, place * by_source, float(f"{found.rank:.9g}"), place, found.score

    return sorted(fits, key=order)


def _answer(number: int, ask: Ask, pool: _Pool, top: int) -> LineAnswer:
    offers: list[tuple[Candidate, Program, Scope]] = []
    for found in _ranked(ask, pool.fits)[: top or None]:
        scope = ask.scope.candidate(found.leaves)
        candidate = explain.describe(ask, found.program, scope)
        # The explanation is a second working of the rules. A part is offered only if both agree.
        if candidate.status != "fail":
            offers.append((priced(candidate, ask, found.program, scope), found.program, scope))
    offers.sort(key=lambda offer: offer[0].status in _HELD)
    rejected = tuple(
        explain.describe(ask, found.program, ask.scope.candidate(found.leaves))
        for found in sorted(pool.misses, key=lambda found: found.rank)
    )

    request = ask.family.request
    about_request = explain.run_checks(request.rules, ask.scope, ask.units)
    about_request = tuple(check for check in about_request if check.status != "pass")
    candidates = [candidate for candidate, _, _ in offers]
    program, scope = offers[0][1:] if offers else (request, ask.scope)
    if offers:
        candidates[0] = replace(candidates[0], envelope=explain.envelope(ask, program, scope))
    outcome, reasons = _outcome(ask, candidates, rejected, about_request)
    return LineAnswer(
        line=number,
        family=ask.family.name,
        title=ask.family.title,
        outcome=outcome,
        quantities=ask.line.quantities,
        request=as_read(ask),
        candidates=tuple(candidates),
        rejected=rejected,
        fits=pool.count,
        checks=about_request,
        reasons=reasons,
        assumptions=(
            *ask.line.assumptions,
            *explain.remarks(program.assumptions, scope, ask.units),
        ),
        questions=(*ask.line.questions, *explain.questions(program, scope, ask.units)),
        credit=ask.family.definition.get("credit", ""),
    )


def _outcome(
    ask: Ask,
    candidates: Sequence[Candidate],
    rejected: Sequence[Candidate],
    about_request: Sequence[Check],
) -> tuple[Outcome, tuple[str, ...]]:
    def said(checks: Iterable[Check], *statuses: str) -> tuple[str, ...]:
        return tuple(check.message for check in checks if check.status in statuses)

    if candidates:
        reasons = said(candidates[0].checks, *_HELD)
        return "review" if reasons else "quote", reasons
    if reasons := said(about_request, "fail"):
        return "no_fit", reasons
    if reasons := said(about_request, *_HELD):
        return "review", reasons
    if rejected:
        nearest = said(rejected[0].checks, "fail")
        return "no_fit", (
            f"No part meets every requirement. The nearest is {rejected[0].part}.",
            *nearest,
        )
    if part := ask.line.values.get("part"):
        return "no_fit", (f"No part has the number {part}.",)
    return "no_fit", ("The catalog has no part to offer.",)


def as_read(ask: Ask) -> tuple[Shown, ...]:
    """The stated fields as they were understood, in the order of the family's form."""
    values, typed = ask.line.values, ask.line.typed
    return tuple(
        Shown(
            name,
            spec.get("title", name),
            show(values[name], spec.get("x-unit", ""), ask.units),
            typed.get(name, ""),
        )
        for name, spec in ask.family.schema["properties"].items()
        if name in values
    )
