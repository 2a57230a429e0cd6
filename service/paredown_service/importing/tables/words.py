"""What people call the parts of a decision table. A word only backs up what the layout shows."""

import re

from paredown.v1.model_pb2 import GOAL_MAXIMIZE, GOAL_MINIMIZE, Goal

from ..cells import folded

_TRIMMED = re.compile(r"\s*\([^()]*\)$|[\s:*.%]+$|^[\s*]+")


class Words:
    def __init__(self, *alternatives: str) -> None:
        self.pattern = "|".join(alternatives)
        self._compiled = re.compile(self.pattern)

    def __contains__(self, text: str) -> bool:
        return bool(self._compiled.fullmatch(_TRIMMED.sub("", folded(text[:80]))))


NAMES = Words(
    r"(strateg|alternati|option|name|supplier|vendor|bidder|candidat|model|product|project|plan)\w*",
    r"treatment|design|site|item|id|decision|action|lieferant|anbieter|variante|fournisseur|nom",
    r"proveedor|fornecedor|fornitore|nombre|nome|naam|nazwa|opci[oó]n|название|вариант|方案|名称|名前",
)
CRITERIA = Words(
    r"(criteri|kriteri|crit[eèé]r|kryteri|attribut|atribut|objective|factor|metric|measure)\w*",
    r"features?|variables?|indicators?|indicador\w*|specs?|merkmal|критери\w+|指标|准则|基準|評価項目",
)
VALUES = Words(
    r"values?|score|amount|result|wert|valeur|valor|valore|waarde|wartość|значение|值|値"
)
SCENARIOS = Words(
    r"s[cz][eé]nari\w*|escenarios?|cen[aá]rios?|states?( of nature)?|сценарий|情景|シナリオ",
    r"sim\w*|draws?|iter\w*|runs?|samples?|trials?",
)
WEIGHTS = Words(
    r"(\w+ )?(weights?|weight(ing|age)s?|importance)( \w+)?|w|w_?[ij]",
    r"gewicht\w*|poids|pond[eé]ra\w+",
    r"pesos?|pesi|importan\w+|wag[ai]|v[aá]h[ay]|vikt|v[aæ]gt|vekt|paino\w*|weging|s[uú]ly|bobot",
    r"a[gğ][ıi]rl[ıi]k\w*|веса?|вага|权重|權重|重み|ウェイト|重要度|가중치|الوزن",
)
PROBABILITIES = Words(
    r"p|pr|probs?|probab\w+|chances?|likelihoods?|(eintritts)?wahrscheinlichkeit(en)?|kans",
    r"prawdopodobie\w+|olas[ıi]l[ıi]k|sannolikhet|вероятност[ьи]|概率|機率|確率|확률",
)
GOALS = Words(
    r"(criteri(on|a) )?(goals?|types?|directions?)|signs?|sense|objectives?|impacts?|min ?/ ?max",
    r"max ?/ ?min|optimi[sz]\w+|beneficial\??|polarity|ziel\w*|richtung|typ|sens|objectif|tipo",
    r"objetivo|sentido|direcci[oó]n|kierunek|yön|тип|цель|方向|类型|種類",
)
UNITS = Words(
    r"units?|uom|einheit(en)?|unit[eé]s?|unidad(es?)?|unità|eenheid|jednostka|ед\w*|单位|単位"
)
SCALES = Words(r"(\w+ )?scales?|(score |rating )?range|skala|[eé]chelle|e?scala")
SUMS = Words(
    r"(grand |sub-? ?)?totals?|sums?|(zwischen|gesamt)?summe|gesamt|(sous-)?total[ei]?|somme|suma",
    r"soma|somma|totaal|razem|toplam|summa|итого|всего|сумма|合計|合计|总计|小計|小计|합계",
)
STATISTICS = Words(
    r"(\w+ )?(average|mean)|avg|median[ae]?|m[eé]diane?",
    r"(min|max)(im\w+)?|lowest|highest|range|count",
    r"(anti-?|positive |negative )?ideal( \w+)?|nadir|(best|worst)( (value|case|of all))?|spread",
    r"st(d|andard)?\.? ?dev\w*|std|sd|var(iance)?|mittel(wert)?|durchschnitt|beste[rs]?|moyenne",
    r"schlechteste[rs]?|meilleur|pire|m[eé]dia|promedio|mejor|peor|melhor|migliore|gemiddelde",
    r"średnia|ortalama|среднее|лучш\w+|平均(值|値)?|最(大|小|佳|良)(值|値)?|평균",
)
# What stands under a table, and is no strategy.
PARAMETERS = Words(
    r"(\w+ )?(budget|target|threshold|limit|requirement|required|benchmark|tolerance)s?\b.*",
    r"(notes?|sources?|assumptions?|remarks?|quelle|fuente|nota)\b.*",
)
_LOWER = Words(
    r"min(im\w+)?|costs?|non[- ]?benefi\w+|(lower|less|smaller)( is better)?|negative",
    r"kosten|co[uû]t|cost[eo]|custo|koszt|maliyet|мин|成本型?|最小化?|[-−–↓▼⬇]",
)
_HIGHER = Words(
    r"max(im\w+)?|benefi\w+|profit|gain|(higher|more|larger)( is better)?|positive",
    r"nutzen|b[eé]n[eé]fi\w+|zysk|fayda|макс|效益型?|最大化?|[+↑▲⬆]",
)


def goal_in(text: str) -> Goal.ValueType | None:
    text = text.strip("()[] ")
    return GOAL_MINIMIZE if text in _LOWER else GOAL_MAXIMIZE if text in _HIGHER else None
