"""What is printed as one quote."""

from dataclasses import dataclass, replace

from bellowsdesk.model.answer import OTHER, Answer, LineAnswer


@dataclass(frozen=True)
class Quotation:
    """`link` is the address of the customer's page, if there is one.

    `without_sheet` has the numbers of the lines that get no design sheet.
    """

    answer: Answer
    number: str
    revision: int
    link: str = ""
    without_sheet: frozenset[int] = frozenset()

    def sheets(self) -> list[list[int]]:
        """The numbers of the lines on each design sheet. Identical lines share one."""
        alike: dict[object, list[tuple[LineAnswer, list[int]]]] = {}
        sheets = []
        for line in self.answer.lines:
            if not line.offered or line.offered.source == OTHER or line.line in self.without_sheet:
                continue
            request = tuple(replace(shown, typed="") for shown in line.request)
            plain = replace(line, line=0, request=request)
            known = alike.setdefault((line.offered.part, request, line.quantities), [])
            numbers = next((numbers for other, numbers in known if other == plain), None)
            if numbers is None:
                known.append((plain, numbers := []))
                sheets.append(numbers)
            numbers.append(line.line)
        return sheets
