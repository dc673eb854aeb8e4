"""What a heading says of its numbers. Every word is accounted for, or the heading is refused.

Each step takes the words that it understands out of the heading: logarithms, the period of a
count, multipliers, half cycles, amplitudes, the quantity's own vocabulary, and last the labels.
"""

import math
import re
import unicodedata
from collections.abc import Callable

import attrs

from moorwise import units
from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError
from moorwise.tables import _vocabulary as known
from moorwise.tables._headings import UNIT_WORDS, Heading, is_plain_unit, tidy_unit, without_scale

_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"±|\+/?-", " plus minus "),
        ("∆", "Δ"),
        ("⁄", "/"),
        ("[−–—]", "-"),
        (r"\*\*", "^"),
        (r"(?<=\^)[({]([-+]?\d+)[)}]", r"\1"),
        (r"(?i)(?<![a-z])(y(?:ea)?r|a|h|hr|d|day|s|min)\^?-1\b", r" per \1"),
        (r"(?<![\d.^])1 ?/ ?(?!2\b)(?=[^T])", " per "),
        (r"(?<![\d.])1(?:0?0?,|[.' ])000(?:[,.' ]000)?(?!\d)", lambda m: re.sub(r"\D", "", m[0])),
        (r"(?i)(?<![a-z])k(?:(?=cyc|rev)|c\b)", " kilo "),
        (r"(?<![A-Za-z])(?:[Mm](?=(?i:cyc|rev))|Mc\b)", " mega "),
        (r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z]{4})(?=\d)|(?<=[Nf])(?=x1|1e|10\^)", " "),
        (
            r"(?i)(stress(?:es)?|tensions?|(?<!mid)ranges?|cycles?|amplitudes?|reversals?"
            r"|per(?=y|h|day))",
            r" \1 ",
        ),
        (r"(?i)(?<![a-z])([stfpσ]?)(max|min|mean)(?=load|force|[\W_]|$)", r"\1 \2 "),
        (r"(?<![\^eE])-|(?<!\d[eE])(?<!\^)-|(?<!\d)\.|\.(?!\d)|[_,:;?\"#]", " "),
        (r"[()\[\]{}]", " | "),
        (r"\s+", " "),
    )
]
_POWER = r"(?:10 ?\^ ?(?P<power>[-+]?\d\d?)|(?:1(?:\.0)?e|e(?=\+))(?P<exponent>[-+]?\d\d?)"
_FIGURE = rf"(?:[x×*/] ?)?{_POWER}|(?:1|['’]|(?=000))(?P<zeros>0{{2,12}})['’]?s?)"
_LOGARITHM = (
    r"(?:natural log(?:arithm)?|log ?e|ln(?! ?\d))|(log ?10|lg|log(?:arithm)?(?: base 10)?)"
)
_BARE_LOG = r"(?<!natural )log(?! ?(?:\d|e\b|(?:\| )?base))"
_TIME_UNIT = "|".join(known.HOURS)
_NUMERALS = {"one": 1, "two": 2, "three": 3, "six": 6, "ten": 10, "twenty": 20}
_LENGTH = rf"\d+(?:\.\d+)?|{'|'.join(_NUMERALS)}"
_PER = r"(?:(?:per|pr|pro|par|por|in|over|for|during|each|every) |/ ?)"
_ARITHMETIC = r"[x×*/^] ?\d[\d.]*|[\d.]+ ?[x×*/^]|[√^<>≥≤=]|e \d+|(?:%|/|of) ?(?:mean|max\w*)"
_POSITION = (
    r"at [\d.]+ ?(?:m|mm|ft)|[\d.]+ ?(?:deg(?:rees)?|°|o ?'?clock)"
    rf"|(?:upper|lower) (?:flex )?(?:{known.PLACES})"
    # The end of a line, and not of a bin or a test.
    rf"|end [ab12](?![.\d]| ?(?:{_TIME_UNIT})\b)|(?-i:[AB]) end|(?:{known.PLACES}) end"
    r"|at (?:the )?(?:top|bottom|upper|lower) end"
)
_PARAMETER = r"(?![nx]\b)[^\W\d]{1,3} ?= ?[-+]?[\d.]+"  # Such as m=3 or R=0.1.
# A name with a digit, a single letter, a small serial number or a calendar year. E6, N1000, a lone
# m and 10 are left out, since they may be multipliers.
_LABEL = (
    r"(?!n?e\d|\w*000)[^\W\d]+\d\w*|(?!m\b)[^\W\d]"
    r"|(?!10\b)[1-9]\d?(?-i:[A-JL])?|(?:19|20)\d\d"
)
_LARGEST = "holds the largest ranges, and every cycle is given those"


@attrs.frozen
class Meaning:
    """How to read a column: each value is ``factor * base**cell``, or ``factor * cell``."""

    quantity: str
    unit: str
    factors: tuple[tuple[float, str], ...]
    """Each factor, with the words that call for it."""
    base: float | None
    period: float | None
    """Hours in which the cycles were counted; NaN for a period of unstated length."""
    per: str
    warnings: tuple[str, ...]


@attrs.define
class _Reader:
    """The words of a heading that are still to be accounted for, and what the others said."""

    words: str
    factors: list[tuple[float, str]] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)

    def find(self, pattern: str) -> list[re.Match[str]]:
        return list(_whole_words(pattern).finditer(self.words))

    def take(self, pattern: str) -> list[re.Match[str]]:
        found = self.find(pattern)
        self.words = _whole_words(pattern).sub("|", self.words)
        return found

    def refuse(self, pattern: str, cause: str) -> None:
        for found in self.find(pattern):
            raise InputError(f"{found[0]!r} in its heading {cause}")


def interpret(
    heading: Heading, quantity: str, accounted: str, are_large: Callable[[], bool]
) -> Meaning:
    """Account for each word of a heading, except those that match the pattern `accounted`.

    `are_large` tells whether the column's numbers are too large to be logarithms.
    """
    is_count, vocabulary = quantity in known.COUNTS, known.VOCABULARIES.get(quantity)
    if is_count:
        reader, unit = _Reader(_normalised(heading.written)), "-"
    else:
        reader = _Reader(_normalised(heading[0]))
        reader.take("tf" if quantity == "time" else _POSITION)  # Neither holds the column's unit.
        unit = _take_unit(reader, without_scale(heading), split=vocabulary is not None)
    if accounted:
        reader.take(accounted)
    if vocabulary:
        reader.take(rf"{_PARAMETER}|{_POSITION}|(?:constant|variable) amplitude|[ktxy] joint")
    if not is_count and quantity != "strain":
        _take_log_of_readings(reader, quantity, are_large)
    # Logarithmic strain is true strain, and not the logarithm of a strain.
    base = None if quantity == "strain" else _take_logarithm(reader)
    period, per = _take_period(reader) if quantity == "cycles" else (None, "")
    if vocabulary:
        reader.take(rf"(?:{known.PLACES}) (?:no )?(?:\d+(?:\.\d+)?(?![\^.])|(?-i:[A-Z]\d*))")
    if is_count:
        reader.refuse(
            r"(?<=\w )(?<!\bin )(?<![x×] )10{2,}(?!'| ?cyc)", "may be a multiplier or a label"
        )
    elif not vocabulary:
        reader.take(r"(?<![x×*/])(?<![x×*/] )(?<!\| )10{2,}")  # As in "Node 100 tension".
    _take_multipliers(reader, is_count)
    if base and reader.factors:
        raise InputError("has both a logarithm and a multiplier, and either may apply first")
    if vocabulary:
        named = _take_range(reader) if quantity == "range" else is_count and _take_halves(reader)
        _take_the_rest(reader, quantity, named, heading.written)
    warnings = tuple(f"the column {heading.written!r} " + each for each in reader.warnings)
    return Meaning(quantity, unit, tuple(reader.factors), base, period, per, warnings)


def _normalised(text: str) -> str:
    """Separate the words, with a bar for each bracket, and spell powers and rates one way."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text))
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    return text.strip()


def _whole_words(pattern: str) -> re.Pattern[str]:
    # A match may begin or end anywhere but between two letters or digits.
    edge = r"(?:(?<!\w)|(?!\w))"
    return re.compile(rf"{edge}(?:{pattern}){edge}", re.IGNORECASE)


def _take_unit(reader: _Reader, unit: str, *, split: bool) -> str:
    """Find the unit. Brackets may also hold a multiplier, or words that join the others."""
    scaled = re.fullmatch(rf"(?i)(?:{_FIGURE}) ?(?P<unit>.*)", _powers_only(unit))
    if scaled and unit[0] != "/" and (scaled["unit"] or _figure(scaled) < 1):
        reader.factors.append((_figure(scaled), unit))
        unit = tidy_unit(scaled["unit"], "") or "-"
    if re.fullmatch(r"(?i)(?:fraction|x|×|\w*/)?\W*(?:of )?(?:mb[ls]|abs)", unit):
        return "-"
    if unit and not is_plain_unit(unit) and not units.is_known(unit):
        inside = _Reader(_normalised(unit))
        has_unit = re.search(rf"(?i)(?<![\w/])(?:{UNIT_WORDS})(?![\w/^])", unit)
        is_remark = inside.find(rf"{known.AMPLITUDE}|{known.RANGE}|{known.PLACES}|{known.HARMLESS}")
        is_scaled = inside.find(rf"{_LOGARITHM}|{_FIGURE}|thousands?|millions?")
        if not (is_scaled or (split and (has_unit or is_remark or re.fullmatch(r"\w+\d", unit)))):
            return unit  # Whoever converts it says what is wrong with it.
        rest = unit.replace(has_unit[0], " ") if has_unit else unit
        reader.words += f" | {_normalised(rest)}"
        unit = tidy_unit(has_unit[0], "") if has_unit else ""
    for found in reader.take(UNIT_WORDS) if split else ():
        named = tidy_unit(found[0], "")
        if unit not in ("", "-") and not units.are_same(named, unit):
            raise InputError(f"has two units in its heading, {named} and {unit}")
        unit = named
    return unit


def _powers_only(unit: str) -> str:
    return unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", unit)).replace("−", "-")


def _figure(found: re.Match[str]) -> float:
    return float(10.0 ** int(found["power"] or found["exponent"] or len(found["zeros"])))


def _take_log_of_readings(reader: _Reader, quantity: str, are_large: Callable[[], bool]) -> None:
    """Take a "log" that is a record, as in "Load cell log" and "Log time", and no logarithm."""
    if not reader.find(_BARE_LOG):
        return
    if quantity == "elapsed time" or are_large():
        reader.take(_BARE_LOG)
    elif quantity == "signal" and reader.take(r"(?<=\w )(?<!natural )log$"):
        cause = "is taken to be a log of readings; if it holds logarithms, write log10 or ln"
        reader.warnings.append(Doubt(cause))


def _take_logarithm(reader: _Reader) -> float | None:
    """Return the base, if the column holds logarithms."""
    reader.words = re.sub(r"(?i)\b(log10|log|ln|lg)(?=(?:nf?|s|t)\b)", r"\1 ", reader.words)
    reader.refuse(r"log ?(?!10)\d+|log \| ?base \w+", "is a logarithm to a base that is not read")
    found = reader.take(_LOGARITHM)
    bases = {10.0 if each[1] else math.e for each in found}
    if len(bases) > 1:
        raise InputError("names logarithms to two bases")
    if found and all(each[0].lower() in ("log", "logarithm") for each in found):
        cause = "is taken to hold logarithms to base 10; write log10 or ln to say which"
        reader.warnings.append(Doubt(cause))
    return bases.pop() if bases else None


def _take_period(reader: _Reader) -> tuple[float | None, str]:
    """Return the hours in which the cycles were counted, and the same in words."""
    # A 100-year storm does not last 100 years, and the 2 of "weld 2 year" may be the weld's.
    unclear = reader.take(
        rf"(?:{_LENGTH}) ?y(?:ea)?rs? (?:storm|return(?: period)?|rp|wave|event)"
        rf"|(?:{known.PLACES}) \d+ (?:{_TIME_UNIT})"
    )
    reader.words = re.sub(r"(?i)\b(?:calendar|operating|service) (?=year\b)", "", reader.words)
    reader.words = re.sub(r"(?<!\w)(10{3,}|000)'?s\b", r"\1's", reader.words)  # Not seconds.
    spans = reader.take(
        rf"{_PER}?(?<![x×*^.])(?<![x×*] )(?<!\b\d )({_LENGTH}) ?(?!(?-i:a)\b)({_TIME_UNIT})"
    )
    lengths = [(float(_NUMERALS.get(s[1].lower(), s[1])), s[2]) for s in spans]
    lengths += [(1, s[1]) for s in reader.take(rf"(?:(?:per|pr|pro|par|por) |/ ?)({_TIME_UNIT})")]
    lengths += [(1, unit) for adverb, unit in known.ADVERBS.items() if reader.take(adverb)]
    lengths += [(1, s[1]) for s in reader.take(r"(?:per \| )?(year|yr|annum|month|day|hour|hr)")]
    periods = {
        length * hours: unit if length == 1 else f"{length:g} {unit}"
        for length, unit in lengths
        for pattern, hours in known.HOURS.items()
        if re.fullmatch(pattern, unit, re.IGNORECASE)
    }
    if len(periods) > 1 or 0 in periods:
        raise InputError(f"has no one period in its heading ({' and '.join(periods.values())})")
    is_open = reader.take(known.OPEN_PERIOD)
    if periods:
        return periods.popitem()
    return (math.nan if unclear or is_open else None), ""


def _take_multipliers(reader: _Reader, is_count: bool) -> None:
    figures = reader.take(_FIGURE)
    if figures and not is_count:
        raise InputError(
            f"{figures[0][0]!r} in its heading may mean that the values were multiplied, or that "
            "they must be"
        )
    # Counts are only ever shortened, so x10^6, x10^-6 and /10^6 all mean millions.
    found = [(max(_figure(each), round(1 / _figure(each))), each[0]) for each in figures]
    for words, factor in known.MULTIPLIERS.items():
        taken = reader.take(words if is_count else r"(?=thousand|million)" + f"(?:{words})")
        found += [(factor, each[0]) for each in taken]
    if len(found) > 1 and (figures or len({factor for factor, _ in found}) > 1):
        raise InputError(f"has two multipliers in its heading, {found[0][1]} and {found[1][1]}")
    reader.factors += found[:1]


def _take_halves(reader: _Reader) -> bool:
    """Take half cycles, or reversals, of which two make a cycle."""
    if not (halves := reader.take(known.HALF_CYCLES)):
        return False
    reader.refuse("cycles?|full|whole", f"names whole cycles beside {halves[0][0]!r}")
    reader.factors.append((0.5, "half cycles"))
    return True


def _take_range(reader: _Reader) -> bool:
    """Tell ranges from amplitudes, and return whether the heading says which."""
    doubled, amplitude = reader.take(known.TWICE_AMPLITUDE), reader.take(known.AMPLITUDE)
    reader.refuse(known.NOT_RANGES, "describes a cycle, but is not its range")
    # Beside a bare "stress", an upper limit or a mean may be that of the stress, and not of a bin.
    if doubled or amplitude or reader.find(known.RANGE) or not reader.find(known.LOAD):
        reader.take("(?:bin|class) (?:mean|average|avg)")
        if reader.take(known.UPPER_EDGE):
            reader.warnings.append(Doubt(_LARGEST))
    reader.refuse(r"(?:from|to|low|high)(?= ?(?:\||$))", "is one edge of a bin, without the other")
    ranges = doubled + reader.take(known.RANGE)
    if amplitude and ranges:
        raise InputError(f"has both {ranges[0][0]!r} and {amplitude[0][0]!r} in its heading")
    if amplitude:
        reader.factors.append((2, "amplitudes"))
        reader.warnings.append("holds amplitudes, which were doubled to give ranges")
    elif not ranges:
        cause = "is taken to hold ranges, but its heading does not say whether they are amplitudes"
        reader.warnings.append(Doubt(cause))
        return False
    reader.refuse(_ARITHMETIC, "is arithmetic that is not undone")
    reader.take("mean|average|avg")  # Of the ranges in a bin.
    if reader.take("max(?:imum)?|upper"):
        reader.warnings.append(Doubt(_LARGEST))
    return True


def _take_the_rest(reader: _Reader, quantity: str, named: bool, written: str) -> None:
    """Take the quantity's own words and the labels, and refuse whatever is left."""
    vocabulary = known.VOCABULARIES[quantity]
    reader.refuse(_ARITHMETIC, "is arithmetic that is not undone")
    reader.take(known.LINKING)
    reader.take(r"per (?:bin|block|class|row|line)|(?:low|high|wave) freq(?:uency)?")
    named = bool(reader.find(vocabulary.names)) or named
    reader.take(f"{vocabulary.harmless}|{vocabulary.names}")
    reader.warnings += [Doubt(d) for words, d in vocabulary.doubtful.items() if reader.take(words)]
    reader.refuse(known.CUMULATIVE, "marks a running total, and each row needs its own value")
    reader.refuse(
        rf"{known.STATISTICS}|{known.TRANSFORMS}|{known.QUANTITIES}|%|{known.OPEN_PERIOD}"
        r"|hz|year|yr|month|day|hour" + r"|(?-i:[hsd]|(?<=.)y|y(?=.))" * (quantity in known.COUNTS),
        f"says that it holds something other than the {quantity}",
    )
    reader.take(rf"(?:[^\W\d]+ )?(?:{known.PLACES})s?(?: [^\W\d]+)?|at (?:the )?[^\W\d]+")
    reader.take(f"{known.HARMLESS}|{known.PLACES}")
    # Capitals mark an abbreviation or a proper name only where the other words have none.
    if re.search(r"[a-z]{2}", written):
        reader.take(r"(?-i:[A-Z]{2,5})")
    if re.search(r"\b[a-z]{4}", written):
        reader.take(r"(?<=.)(?-i:[A-Z][a-z]{2,})")
    reader.take(_LABEL)
    # At the start, a capital may be that of any word, so it is only likely to mark a name.
    if named:
        for word in reader.take(rf"^(?-i:[A-Z][a-z]{{2,}})|{known.DESCRIPTIVE}"):
            reader.warnings.append(Doubt(f"is read as if {word[0]!r} were only a label"))
        reader.refuse(r"\w+", "is not understood, and may change what the numbers mean")
    reader.refuse(r"\d\w*", "may be a multiplier")
    if reader.find(r"\w+") and not reader.warnings:
        reader.warnings.append(Doubt(f"is taken as the {quantity}; its heading is not understood"))
