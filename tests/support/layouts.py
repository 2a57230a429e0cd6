"""Takes a clean table through a random mixture of the ways in which people lay one out."""

import csv
import io
import statistics
from dataclasses import dataclass, field
from itertools import pairwise

from .reading import workbook

NAMES = [
    "Acorn,Birch,Cedar,Dogwood,Elm,Fir,Ginkgo,Hazel",
    "Basic,Good,Better,Best,Max,Total,Ideal,Target",
    "Müller AG,Weber & Söhne,Nordlicht,Rheinstahl,Bergwerk,Zeiss,Öko Plus,Kurz",
    "甲公司,乙公司,丙公司,丁公司,戊公司,己公司,庚公司,辛公司",
    "A1,A2,A3,A4,A5,A6,A7,A8",
]
CORNERS = ["name", "Strategy", "Alternative", "Supplier", "Anbieter", "Yrkesgrupp", "方案", ""]
CRITERIA = ["Price", "Days", "Quality", "Preis", "Délai", "Range", "Weight", "价格", "CO2", "Cost"]
# The last label of each list is in no word list of the importer's.
WEIGHTS = ["Weight", "weights", "Gewicht", "Peso", "权重", "", "Þyngd"]
GOALS = ["Goal", "type", "Ziel", "", "Stefna"]
GOAL_WORDS = [("min", "max"), ("cost", "benefit"), ("-1", "1"), ("Min", "Max"), ("↓", "↑")]
SUMMARIES = [
    (["Total", "Summe", "合計", "Samtals"], sum),
    (["Average", "Mean", "Moyenne", "Meðaltal"], lambda xs: round(statistics.mean(xs), 3)),
    (["Lowest", "Minimum", "Min", "Lægst"], min),
    (["Highest", "Maximum", "Hæst"], max),
    (["Range", "Spread", "Spönn"], lambda xs: round(max(xs) - min(xs), 3)),
]


@dataclass
class Sheet:
    # By strategy and by criterion.
    amounts: dict
    minimized: set
    rows: list
    options: dict = field(default_factory=dict)
    weights: dict = field(default_factory=dict)
    steps: list = field(default_factory=list)

    @property
    def criteria(self):
        return list(next(iter(self.amounts.values())))

    def does(self, random, step, chance):
        if random.random() < chance:
            self.steps.append(step)
        return step in self.steps


def laid_out(random):
    """The sheet, and the name and content of its file."""
    sheet = _clean(random)
    shape = random.choice([_wide, _wide, _wide, _on_its_side, _long])
    sheet.steps.append(shape.__name__)
    shape(sheet, random)
    _surround(sheet, random)
    return sheet, *_saved(sheet, random)


def _clean(random):
    names = random.choice(NAMES).split(",")[: random.randint(4, 8)]
    criteria = random.sample(CRITERIA, random.randint(3, 5))
    scales = [(10 ** random.randint(1, 4), random.choice([0, 1, 2])) for _ in criteria]
    amounts = {
        name: {
            criterion: round(random.uniform(0.3, 1) * size, places + (size < 1000))
            for criterion, (size, places) in zip(criteria, scales, strict=True)
        }
        for name in names
    }
    rows = [[random.choice(CORNERS), *criteria], *([n, *amounts[n].values()] for n in names)]
    return Sheet(amounts, {criteria[0], *random.sample(criteria[2:], random.randint(0, 1))}, rows)


def _flags(sheet):
    sheet.options["minimize"] = [c for c in sheet.criteria if c in sheet.minimized]
    sheet.options["maximize"] = [c for c in sheet.criteria if c not in sheet.minimized]


def _other_rows(sheet, random):
    """Adds goals, weights and summaries, and says how many went above and below the strategies."""
    header, *body = sheet.rows
    above, below = [], []
    if sheet.does(random, "summaries", 0.4):
        for labels, of in random.sample(SUMMARIES, random.randint(1, 3)):
            label = random.choice([label for label in labels if label not in sheet.amounts])
            below.append([label, *(of(column) for column in list(zip(*body, strict=True))[1:])])
    if sheet.does(random, "weights", 0.4):
        cuts = [0, *sorted(random.sample(range(5, 100, 5), len(header) - 2)), 100]
        shares = [(high - low) / 100 for low, high in pairwise(cuts)]
        sheet.weights = dict(zip(sheet.criteria, shares, strict=True))
        cells = [f"{share:.0%}" for share in shares] if random.random() < 0.3 else shares
        random.choice([above, below]).append([random.choice(WEIGHTS), *cells])
    if sheet.does(random, "goal row", 0.35):
        words = random.choice(GOAL_WORDS)
        cells = [words[criterion not in sheet.minimized] for criterion in sheet.criteria]
        random.choice([above, below]).append([random.choice(GOALS), *cells])
    elif sheet.does(random, "goals in headers", 0.5):
        header[1:] = [f"{c} ({'min' if c in sheet.minimized else 'max'})" for c in sheet.criteria]
    else:
        _flags(sheet)
    if sheet.does(random, "units", 0.15):
        above.insert(
            0, [random.choice(["Unit", ""]), *["EUR", "h", "kg", "pt", "m"][: len(header) - 1]]
        )
    sheet.rows = [header, *above, *body, *below]
    return len(above), len(below)


def _wide(sheet, random):
    above, below = _other_rows(sheet, random)
    rows, width = sheet.rows, len(sheet.rows[0])
    if sheet.does(random, "name flag", 0.3) and rows[0][0]:
        sheet.options["strategy"] = rows[0][0]
    if below and sheet.does(random, "gap", 0.3):
        rows.insert(len(rows) - below, [])
    if sheet.does(random, "sections", 0.15):
        rows.insert(above + 3, ["From abroad"])
        rows.insert(above + 1, ["From here"])
    if sheet.does(random, "two header rows", 0.15):
        rows.insert(0, [rows[0][0], "Money", "", "Service", *[""] * (width - 4)])
        rows[1][0] = ""
    if not below and sheet.does(random, "second block", 0.2):
        scaled = [
            [name, *(round(x / 1e4, 4) for x in xs.values())] for name, xs in sheet.amounts.items()
        ]
        rows += [[], ["Normalised"], ["", *sheet.criteria], *scaled]


def _on_its_side(sheet, random):
    _other_rows(sheet, random)
    sheet.rows[0][0] = random.choice(["Criterion", "Kriterium", "", "Þáttur"])
    sheet.rows = [list(column) for column in zip(*sheet.rows, strict=True)]


def _long(sheet, random):
    header = random.choice([["alternative", "criterion", "value"], ["Hver", "Hvað", "Gildi"]])
    rows = [[name, c, x] for name, xs in sheet.amounts.items() for c, x in xs.items()]
    if sheet.does(random, "shuffled", 0.3):
        random.shuffle(rows)
    elif sheet.does(random, "names once", 0.3):
        rows = [[name * (c == sheet.criteria[0]), c, x] for name, c, x in rows]
    sheet.rows = [header, *rows]
    _flags(sheet)


def _surround(sheet, random):
    rows, width = sheet.rows, max(map(len, sheet.rows))
    if sheet.does(random, "side note", 0.2):
        at = random.randint(0, 1)
        for row, note in zip(rows[at:], [["Rate", 1.09], ["Asked on", "Monday"]], strict=False):
            row += [""] * (width + 1 - len(row)) + note
    if sheet.does(random, "footnote", 0.25):
        rows += [[]] * random.randint(0, 2) + [["Prepared by the buying team, in some haste."]]
    if sheet.does(random, "title", 0.3):
        owner, gap = [["Owner:", "Purchasing"]] * random.randint(0, 1), [[]] * random.randint(0, 2)
        rows[:0] = [["Tender of 2031"], *owner, *gap]
    if sheet.does(random, "margin", 0.15):
        sheet.rows = [[], *(["", *row] if row else [] for row in rows)]


def _saved(sheet, random):
    rows, kind = sheet.rows, random.choice([",", ",", ";", "\t", "xlsx", "md"])
    width = max(map(len, rows))
    if kind == "xlsx":
        return "table.xlsx", workbook(Data=[[None if c == "" else c for c in row] for row in rows])
    if kind == "md" and all(len(row) == width for row in rows):
        lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
        return "table.md", "\n".join([lines[0], "|---" * width + "|", *lines[1:]])
    if random.random() < 0.7:
        rows = [[*row, *[""] * (width - len(row))] for row in rows]
    text = io.StringIO()
    csv.writer(text, delimiter="," if kind == "md" else kind).writerows(rows)
    return "table.csv", text.getvalue()
