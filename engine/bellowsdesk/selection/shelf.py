"""The stock on hand, shared among open orders and the lines of one quote."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from bellowsdesk.model.answer import Candidate, LineAnswer
from bellowsdesk.selection.line_request import LineRequest
from bellowsdesk.selection.offer import prices_for


def stock_key(family: str, part: str) -> str:
    return f"{family}/{part}"


class Shelf:
    """`ordered` is what open orders hold, by `stock_key`. `seen` is the part of it that mattered.

    With None, as for a quote from before there were orders, each line has all the stock to itself.
    """

    def __init__(self, ordered: Mapping[str, int] | None):
        self._ordered, self._promised = ordered, Counter[str]()
        self.seen: dict[str, int] = {}

    def serve(self, line_request: LineRequest, answer: LineAnswer) -> LineAnswer:
        """Lines are served in turn. Each keeps enough for the largest quantity that it offers."""
        if self._ordered is None or not answer.offered:
            return answer
        candidates = tuple(self._from_the_rest(line_request, each) for each in answer.candidates)
        self._promised[stock_key(answer.family, answer.offered.part)] += max(answer.quantities)
        return replace(answer, candidates=candidates)

    def _from_the_rest(self, line_request: LineRequest, part: Candidate) -> Candidate:
        if not (
            self._ordered is not None and part.prices and part.costing and part.costing.on_hand
        ):
            return part
        key = stock_key(line_request.family.name, part.part)
        if ordered := self._ordered.get(key, 0):
            self.seen[key] = ordered
        if not (taken := ordered + self._promised[key]):
            return part
        left = replace(part.costing, on_hand=max(part.costing.on_hand - taken, 0))
        return replace(part, prices=prices_for(left, line_request))
