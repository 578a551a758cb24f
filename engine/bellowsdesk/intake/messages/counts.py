"""How many pieces are wanted, in whatever way that is said."""

from itertools import pairwise

from bellowsdesk.intake.messages import amounts
from bellowsdesk.intake.messages.guards import is_one
from bellowsdesk.intake.messages.measures import finding_at
from bellowsdesk.intake.messages.pairing import BREAK, Distances
from bellowsdesk.intake.messages.records import Amount, Finding, Item, Statement
from bellowsdesk.intake.messages.subjects import PIECES, QUANTITIES
from bellowsdesk.intake.messages.vocabulary import NO_TERM

LINE_COUNT = "line_count"
_FILLING = ("-", "(", ")", ".")
_LONGEST_LIST = 24
_LISTS = (",", "/", "&", "+", ";", "|")


def read_counts(statement: Statement, *, is_asked: bool) -> None:
    """`is_asked` says that we have asked for the quantity, so that a bare number answers it."""
    items = statement.items
    between = Distances(items)
    at = 0
    while at < len(items):
        if not _is_whole(items[at]) or (items[at].in_label and not _has_piece_unit(items[at])):
            at += 1
            continue
        run = _list_from(items, at)
        if _counts_kinds(items, run):
            finding_at(statement, LINE_COUNT, _count(items[at]), at, at + 1)
        elif (cue := _cue_for(items, run, between)) is not None:
            items[cue].used = items[cue].used or not items[cue].has("later")
            _keep(statement, run, strong=True)
        elif (
            any(_has_piece_unit(items[n]) for n in run)
            or _shown_by_words(items, run, is_asked)
            or _is_a_further_one(statement, run)
        ):
            _keep(statement, run, strong=statement.has("want", "request"))
        elif len(run) > 1 and _shown_by_words(items, run[:1], is_asked):
            run = run[:1]
            _keep(statement, run, strong=statement.has("want", "request"))
        else:
            run = run[:1]
        at = run[-1] + 1
    found = [each for each in statement.findings if each.subject == QUANTITIES]
    if sum(len(each.value.split(", ")) for each in found) > 1 and _may_add_up(statement, found):
        for finding in found:
            finding.distrust("The numbers may have to be added up.", withhold=True)
    for finding in (
        found if len(found) > 1 and not any(item.form == "part" for item in items) else ()
    ):
        if (
            is_one(items[finding.at])
            and finding.value == "1"
            and not _is_of_its_own_size(items, finding)
        ):
            finding.distrust("It may be no quantity to price.", withhold=True)


def _may_add_up(statement: Statement, found: list[Finding]) -> bool:
    """As the numbers of "20 FC-4 plus 5 spares" do, and those of "20 FC-4 plus 5 FC-5" do not."""
    items = statement.items
    parts = {item.meaning for item in items if item.form == "part"}
    last = found[-1].last
    return len(parts) < 2 and any(
        item.has("adding") for item in (items[max(last - 1, 0) : last + 3] if parts else items)
    )


def _is_of_its_own_size(items: list[Item], finding: Finding) -> bool:
    """As in "five at 10 mm and one at 12 mm"."""
    return any(
        item.amount and item.amount.kind not in ("", PIECES)
        for item in items[finding.last + 1 : finding.last + 5]
    ) and not any(item.text == "," for item in items[finding.last + 1 : finding.last + 4])


def _is_whole(item: Item) -> bool:
    amount = item.amount
    if not amount or item.used or amount.both_ways or amount.figure[0] in "+-":
        return False
    if amount.unit == "K" and amount.typed and " " not in amount.typed:
        return False
    grouped = amount.value % 1 == 0 or _as_pieces(amount).value % 1 == 0
    return amount.kind in ("", PIECES) and grouped and amount.value >= 1


def _has_piece_unit(item: Item) -> bool:
    return bool(item.amount and item.amount.kind == PIECES)


def _as_pieces(amount: Amount) -> Amount:
    return amounts.with_unit(amount, ("", PIECES), None, "en")


def _amount(item: Item) -> Amount:
    assert item.amount
    return item.amount


def _count(item: Item) -> str:
    amount = _amount(item)
    if amount.figure.isdecimal() and not amount.up_to:  # nearly all, and far quicker
        return str(int(amount.value))
    amount = _as_pieces(amount)
    ends = (amount, *filter(None, [amount.up_to and _as_pieces(amount.up_to)]))
    return ", ".join(each.figure if "," in each.figure else str(int(each.value)) for each in ends)


def _list_from(items: list[Item], at: int) -> list[int]:
    """The places of the numbers in "25, 50 and 100 pcs", "at 50 and at 200" or "60 (sixty)"."""
    run = [at]
    leads = is_one(items[at]) and not (at and items[at - 1].has("request", "want", "before_count"))
    while len(run) < _LONGEST_LIST and not (leads or _names_the_part(items, run[-1])):
        after, parted = run[-1] + 1, False
        while after < len(items) and after - run[-1] <= 5:
            item = items[after]
            if item.text in _LISTS or item.has("and", "or", "second_choice"):
                parted = True
            elif not (
                item.text in "()"
                or (parted and (item.has("before_count", "extra") or item.term.cue == QUANTITIES))
            ):
                break
            after += 1
        if after >= len(items) or not _is_whole(items[after]) or after - run[-1] > 5:
            break
        # "qty 10, 304 stainless" and "qty 10, 2 ply" end the list.
        grade = items[after].term.value and not _has_piece_unit(items[after])
        stray = any(
            item.form == "word"
            and item.term.cue != QUANTITIES
            and (item.term.cue or not item.term.roles)
            for item in items[after + 1 : after + 2]
        )
        is_a_size = (
            any(
                item.amount and item.amount.kind not in ("", PIECES)
                for item in items[after + 2 : after + 3]
            )
            and items[after + 1].has("and")
            and _has_piece_unit(items[run[-1]])
        )
        if (
            not (parted or _count(items[after]) == _count(items[run[-1]]))
            or is_a_size
            or is_one(items[after])
            or grade
            or (stray and not _has_piece_unit(items[after]) and not _names_the_part(items, after))
        ):
            break
        if (
            _has_piece_unit(items[after])
            and _has_piece_unit(items[run[-1]])
            and _names_the_part(items, after)
            and _part_before(items, run[0])
        ):
            break
        run.append(after)
    return run


def _counts_kinds(items: list[Item], run: list[int]) -> bool:
    return len(run) == 1 and any(item.has("kinds") for item in items[run[0] + 1 : run[0] + 2])


def _cue_for(items: list[Item], run: list[int], between: Distances) -> int | None:
    for at in range(run[0] - 1, -1, -1):
        if between(at, run[0]) > BREAK + 1 or (items[at].amount and not items[at].in_label):
            break
        if items[at].term.cue == QUANTITIES:
            crosses = any(
                item.text in (",", ";") for item in items[at : run[0]] if not item.in_label
            )
            return None if crosses else at
    after = run[-1] + 1
    follows = (
        any(item.term.cue == QUANTITIES for item in items[after : after + 1])
        and not _amount(items[run[0]]).in_words
    )
    return after if follows and not any(map(_is_whole, items[after + 1 : after + 3])) else None


def _names_the_part(items: list[Item], at: int) -> bool:
    """Whether the part follows, as in "20 nickel bellows", "50 of the FC-5" or "3 of them"."""
    says_one = is_one(items[at])
    for step, item in enumerate(items[at + 1 : at + 10]):
        if item.form == "part" or item.has("product"):
            return True
        if item.has("pronoun") and items[at + step].has("of"):
            return not says_one
        if says_one and item.has("of"):
            return False  # "one of your bellows"
        term = item.term
        is_measure = item.amount is not None and item.amount.kind not in ("", PIECES)
        describes = is_measure or any((term.value, term.family, term.cue, term.side, term.not_made))
        fills = item.has("of", "article", "times", "describing", "thing") or item.text in _FILLING
        unknown = item.form == "word" and (not item.term.roles or item.has("alarm"))
        if not (describes or fills or unknown) or (
            step == 0 and item.term.cue and not item.has("soft")
        ):
            return False
    return False


def _part_before(items: list[Item], at: int) -> bool:
    for item in reversed(items[max(at - 3, 0) : at]):
        if item.form == "part" or item.has("product"):
            return True
        if not (item.has("times", "before_count") or item.text in ("-", ",", ":", "(", "@", "=")):
            break
    return False


def _shown_by_words(items: list[Item], run: list[int], is_asked: bool) -> bool:
    before, after = items[: run[0]], items[run[-1] + 1 :]
    if items[run[0]].term.value and len(run) == 1:
        return False
    if (
        before
        and before[-1].has("thing", "alarm")
        and not before[-1].has("product", "purpose", "request", "want")
        and before[-1].text[:1].isupper()
    ):
        return False
    if after and after[0].has("duration"):
        return False
    if before and before[-1].term.cue == "cycles":
        return False  # "good for 15,000 of those"
    # "Zone 1 bellows" and "type 2 parts" count nothing.
    if before and before[-1].form in ("word", "code") and before[-1].has("numbered", "standard"):
        return False
    if not before and len(after) <= 4 and any(item.has("want") for item in after[:2]):
        return True  # "Three are required."
    if before and before[-1].has("so") and any(item.has("after_count") for item in after[:1]):
        return True  # "so 2 in total"
    if (
        before
        and before[-1].has("link", "request")
        and any(item.has("request") for item in after[:4])
        and not is_one(items[run[0]])
    ):
        return True  # "What would eight cost?"
    if _names_the_part(items, run[-1]):
        is_code = (
            bool(before)
            and before[-1].form == "word"
            and before[-1].term is NO_TERM
            and not before[-1].text.islower()
        )
        return not is_code
    ends = (
        not after
        or after[0].form == "mark"
        or after[0].has(
            "after_count",
            "purpose",
            "and",
            "or",
            "later",
            "per_time",
            "times",
            "pronoun",
            "of",
            "contrast",
            "link",
        )
    )
    if not ends or (after and after[0].text in ("%", "#", "'", "°")):
        return False
    says_one = is_one(items[run[0]]) and len(run) == 1
    if says_one and after and after[0].form != "mark":
        return False
    if (
        after[1:]
        and after[0].text == "/"
        and after[1].amount
        and after[1].amount.kind not in ("", PIECES)
    ):
        return False
    if _part_before(items, run[0]) and not says_one:
        return True
    if after and after[0].has("times") and not any(item.amount for item in after[1:2]):
        return True
    if before and before[-1].has("times") and not any(item.amount for item in before[-2:-1]):
        return True
    for item in reversed(before[-5:]):
        if item.has("want", "request"):
            return True
        if not (
            item.has("before_count", "article", "of", "roughly", "extra", "link", "pronoun")
            or item.text in (":", "-", "@")
        ):
            return False
    return is_asked or (not before and bool(after) and after[0].has("purpose", "after_count"))


def _keep(statement: Statement, run: list[int], *, strong: bool) -> None:
    items = statement.items
    counts = dict.fromkeys(_count(items[at]) for at in run)
    finding = finding_at(statement, QUANTITIES, ", ".join(counts), run[0], run[-1])
    finding.weak = not strong
    clause = _clause(items, run)
    if any(
        item.has("later") or (item.has("per_time") and item.start >= finding.end) for item in clause
    ):
        finding.distrust("It may be a forecast, and not a quantity to price.")
    elif any(item.has("per_unit") for item in items[run[-1] + 1 : run[-1] + 4]):
        finding.distrust("It is the number in one machine, not the number to price.", withhold=True)
    if any(item.has("times") for item in items[run[-1] + 1 : run[-1] + 2]) and any(
        map(_is_whole, items[run[-1] + 2 : run[-1] + 3])
    ):
        finding.distrust("It may be a number of lots.", withhold=True)
    is_for_each = (
        any(
            item.has("for_each") and earlier.form != "money"
            for earlier, item in pairwise(items[run[-1] :])
        )
        and sum(item.form == "part" for item in items) < 2
    )
    if is_for_each or (
        items[run[0]].text.lower() in ("one", "two") and statement.has("each", "per")
    ):
        finding.distrust("It may be the number for one machine or place.", withhold=True)
    if any(_amount(items[at]).up_to for at in run):
        finding.distrust("It is a range of quantities.")
    finding.for_all = any(item.has("each") for item in items[run[-1] + 1 : run[-1] + 3]) or items[
        run[-1]
    ].text.lower().endswith("each")


def _clause(items: list[Item], run: list[int]) -> list[Item]:
    def within(places: range) -> list[Item]:
        found = []
        for at in places:
            if items[at].text in (",", ";") or items[at].has("and", "contrast") or items[at].amount:
                break
            found.append(items[at])
        return found

    return [
        *within(range(run[0] - 1, -1, -1)),
        *within(range(run[-1] + 1, min(run[-1] + 5, len(items)))),
    ]


def _is_a_further_one(statement: Statement, run: list[int]) -> bool:
    """The 500 of "30 for trials and 500 for production"."""
    items = statement.items
    before = [
        item
        for item in items[max(run[0] - 5, 0) : run[0]]
        if not item.has("roughly", "later", "before_count", "extra")
    ]
    follows = bool(before) and (before[-1].has("and", "contrast") or before[-1].text == ",")
    after = items[run[-1] + 1 : run[-1] + 2]
    ends = statement.has("request") and all(item.text in ".?" for item in after)
    goes_on = ends or any(item.has("purpose", "per_time") for item in after)
    return (
        follows
        and goes_on
        and not items[run[0]].term.value
        and any(each.subject == QUANTITIES for each in statement.findings)
    )
