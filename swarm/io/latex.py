"""Text and tables as LaTeX that needs no package, and that fits the page of the `article` class."""

import math
import re
import unicodedata
from collections.abc import Collection, Sequence

from swarm.io.tables import Cells

# pdfLaTeX stops at a character that its fonts lack. A document that has them can define this command as {#1}.
_FALLBACK = "\\providecommand{\\swarmchar}[2]{[U+#2]}%\n"
_PAGE = 340  # points; the text of `article` is 345 wide
_GAP = 8  # points between two columns
_NAMES = 170  # points for all columns of text together
_MOST_LINES = 40  # in one tabular, which cannot break across pages
_LONGEST_WORD = 36  # characters that a paragraph keeps on one line

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi"
_GREEK += " pi rho varsigma sigma tau upsilon varphi chi psi omega vartheta phi epsilon mu"
_GREEK += " Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_SIGNS = "pm infty times div cdot leq geq neq approx to leftarrow leftrightarrow Rightarrow in sum surd partial ell"
_WORDS = "textbackslash textasciitilde textasciicircum textless textgreater textbar"
_WORDS += " ss ae AE oe OE o O l L i S P dots textendash textemdash pounds textexclamdown textquestiondown"
_MATH = dict(zip("αβγδεζηθικλμνξπρςστυφχψωϑϕϵµΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True))
_MATH |= dict(zip("±∞×÷·≤≥≠≈→←↔⇒∈∑√∂ℓ", _SIGNS.split(), strict=True))
_FORMS = {char: rf"$\{name}$" for char, name in _MATH.items()}
_FORMS |= {char: rf"\{name}{{}}" for char, name in zip("\\~^<>|ßæÆœŒøØłŁı§¶…–—£¡¿", _WORDS.split(), strict=True)}
_FORMS |= {char: rf"\{char}" for char in "&%$#_{}"}
_FORMS |= dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True))
_FORMS |= {"[": "{[}", "*": "{*}"}  # after \\ or \item, either would begin an argument
_FORMS |= {'"': r'\texttt{\string"}', "`": r"\`{}", "−": "$-$", "°": r"$^\circ$"}
_FORMS |= {"‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}"}
_FORMS |= {char: f"$^{digit}$" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_FORMS |= {char: f"$_{digit}$" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)


def latex_text(text: str, longest_word: int = _LONGEST_WORD) -> str:
    """Return text that prints as it is written. A word that is longer than `longest_word` may break anywhere."""
    words = []
    for word in re.split(r"\s", unicodedata.normalize("NFC", text)):
        joint = r"\allowbreak{}" if sum(map(_letters, word)) > longest_word else ""
        words.append(joint.join(map(_form, word)))
    return re.sub(r"([-'])(?=\1)", r"\1{}", " ".join(words))  # two of them would print as one sign


def latex_code(text: str) -> str:
    """Return lines of code in typewriter type. Unlike `verbatim`, it breaks long lines and takes any character."""
    lines = "".join(f"\\mbox{{}}{latex_text(line)}\\par\n" for line in text.splitlines())
    return f"\\begin{{flushleft}}\\small\\ttfamily\\frenchspacing\n{lines}\\end{{flushleft}}\n"


def with_fallback(latex: str) -> str:
    """Put the definition of the command for missing characters in front of LaTeX that uses it."""
    return _FALLBACK + latex if r"\swarmchar" in latex else latex


def as_latex(table: Cells, left: Collection[str] = ()) -> str:
    """Return as many tabulars as it takes to fit the page. Each repeats the columns whose headings are in `left`."""
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    names = [place for place, heading in enumerate(table[0]) if heading in left]
    wrapped = _wrapped({place: widths[place] for place in names})
    room = _PAGE - sum(wrapped.get(place, widths[place]) + _GAP for place in names)
    groups: list[list[int]] = [[]]
    for place in range(len(widths)):
        if place in names:
            continue
        if groups[-1] and sum(widths[each] + _GAP for each in [*groups[-1], place]) > room:
            groups.append([])
        groups[-1].append(place)
    tabulars = [
        _tabular([table[0], *rows], names, group, wrapped) for group in groups for rows in _pages(table[1:], wrapped)
    ]
    start = "\\begingroup\\footnotesize\\setlength{\\tabcolsep}{4pt}%\n"
    return start + "\\par\\medskip\n".join(tabulars) + "\\endgroup\n"


def _form(char: str) -> str:
    if char in _FORMS:
        return _FORMS[char]
    if char.isascii() and char.isprintable():
        return char
    base, *marks = list(unicodedata.normalize("NFD", char))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        accent = _ACCENTS[marks[0]]
        dotless = base in "ij" and accent not in "dc"
        return f"\\{accent}{{\\{base}}}" if dotless else f"\\{accent}{{{base}}}"
    return rf"\swarmchar{{{char if char.isprintable() else ''}}}{{{ord(char):04X}}}"


def _letters(char: str) -> int:
    """Return how many letters are printed for a character."""
    return len("[U+0000]") if _form(char).startswith(r"\swarmchar") else 1


def _width(text: str) -> float:
    """Estimate the points that text takes in small type, rather too many than too few."""
    width = 0.0
    for char in text:
        if char in " .,:;-()[]fijlrt":
            width += 3.4
        elif char.isascii() and (char.isdigit() or char.islower()) and char not in "mw":
            width += 4.7
        else:
            width += 8.8 if char in "MW—…" else 7.1 * _letters(char)
    return width


def _wrapped(widths: dict[int, float]) -> dict[int, int]:
    """Share the room for names among their columns, and return the widths of those that must wrap."""
    room = float(_NAMES)
    wrapped = {}
    for done, place in enumerate(sorted(widths, key=widths.__getitem__)):
        share = room / (len(widths) - done)
        if widths[place] > share:
            wrapped[place] = int(share)
        room -= min(share, widths[place])
    return wrapped


def _pages(rows: Cells, wrapped: dict[int, int]) -> list[list[Sequence[str]]]:
    pages: list[list[Sequence[str]]] = [[]]
    lines = 0
    for row in rows:
        height = max([1, *(math.ceil(1.3 * _width(row[place]) / width) for place, width in wrapped.items())])
        if lines and lines + height > _MOST_LINES:
            pages.append([])
            lines = 0
        pages[-1].append(row)
        lines += height
    return pages


def _tabular(table: Cells, names: list[int], numbers: list[int], wrapped: dict[int, int]) -> str:
    def cell(text: str, place: int) -> str:
        if place not in wrapped:
            return latex_text(text)
        return rf"\raggedright {latex_text(text, wrapped[place] // 8)}"

    kinds = "".join(f"p{{{wrapped[place]}pt}}" if place in wrapped else "l" for place in names) + "r" * len(numbers)
    end = r" \\" if numbers else r" \tabularnewline"  # \raggedright redefines \\ in its cell
    heading, *body = (" & ".join(cell(row[place], place) for place in [*names, *numbers]) + end for row in table)
    begin = rf"\noindent\begin{{tabular}}{{{kinds}}}"
    return "\n".join([begin, r"\hline", heading, r"\hline", *body, r"\hline", "\\end{tabular}%\n"])
