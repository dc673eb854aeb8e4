"""The words of headings: those that name a quantity, change its meaning, or are only labels.

Each pattern is matched against whole words, in any letter case unless it says otherwise.
"""

import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType

import attrs

Aliases = Sequence[str | re.Pattern[str]]

_SYMBOL = r"(?:[sσtfp]|sig(?:ma)?)"
_DELTA = rf"(?:δ|delta|d) ?{_SYMBOL}|δ{_SYMBOL}(?:i|hs|nom|eq)|delta ?(?:stress|tension)"
LOAD = r"stress(?:es)?|tensions?|load(?:s|ing)?|forces?|spannungs?|spennings?|kraft|last"
_STRENGTH_SYMBOLS = ("mbl", "mbs", "abs", "nbs", "nbl", "cbs", "rbs", "ybl")
_STRENGTH = rf"{'|'.join(_STRENGTH_SYMBOLS)}|b[ls]|uts|break(?:ing)? (?:load|strength)|strength"
_SHARE = rf"(?:min(?:imum)? )?(?:{_STRENGTH})|fraction|frac|ratio|share|over|relative|normali[sz]ed"
_CYCLES = (
    r"cycles?|cycs?|zyklen|lastspiele?|lastspielzahl|schwingspiele?|lastwechsel|sykler|sykluser"
    r"|ciclos|cicli|cycli|cykler"
)
_NUMBER = r"numbers?|num|no|nos|nr|nb|n ?[if]?|counts?|counted|anzahl|antall"
_FAILURE = r"fail(?:ure|ed)?|fracture|break(?:age)?|rupture|parting|run ?outs?|ran ?out|end|stop"
_AVERAGE = r"mean|average|avg|ave"
_AS_SET = r"target|set ?point|planned|intended|specified|prescribed|imposed|commanded|programmed"
_RECORD = r"record(?:ing)?|time ?(?:series|history|trace)|signal|window"
# These name no quantity for certain, so a heading that has only these is still not understood.
_FOREIGN_LOAD = r"contraintes?|tens[aã]o|tensi[oó]n|tensione|esfuerzos?|sforzo|spanning|cargas?"
_FOREIGN_NUMBER = r"nombre|n[uú]mero|aantal|antal"
_FOREIGN_FAILURE = r"falha|fall[oa]|ruptura|rott?ura|ruine|bruch|versagen|brudd|brott|breuk"

TWICE_AMPLITUDE = (
    r"(?:double|twice(?: the)?|2 ?[x×*]?) ?(?:ampl?(?:itudes?)?|[sσ] ?a)"
    r"|(?:(?:peak|pk|p|crest) ?(?:to|2)? ?(?:peak|pk|p|valley|trough)|ptp)(?: ampl?(?:itudes?)?)?"
    r"|(?:max(?:imum)? (?:minus |less )?min(?:imum)?)"
)
AMPLITUDE = (
    rf"(?:half|semi|1/2)(?: of)?(?: the)? ?(?:(?:{LOAD}) )?ranges?"
    rf"|(?:ranges?|{_DELTA}) ?/ ?2(?!\.)"
    r"|(?:(?:single|semi) ?)?(?:ampl?|amplitud\w*)|(?:zero|0|mean) ?(?:to)? ?(?:peak|pk)"
    rf"|alt(?:ernating)?|{_SYMBOL} ?(?:(?-i:a)|amp|alt)|sa|plus minus"
)
RANGE = rf"ranges?|rng|{_DELTA}|delta|δ|[sσ] ?r|r|\w*schwingbreite|\w*vidde|rango|[eé]tendue"
UPPER_EDGE = (
    r"upper (?:bin |class )?(?:bound(?:ary)?|limit|edge)|up ?to"
    r"|(?:bin|class) (?:max(?:imum)?|upper)(?! \w)|(?:to|high)(?= ?(?:\||$))"
)
NOT_RANGES = rf"mid ?range (?:{LOAD})|{_SYMBOL} ?m|(?:stress|load) ratio"
HALF_CYCLES = rf"(?:half|semi|1/2) ?(?:{_CYCLES})|(?:(?:{LOAD}) )?reversals?|2 ?[x×*]? ?n ?f?"

MULTIPLIERS = {
    r"hundreds?": 1e2,
    r"thousands?|kilo|thous|tsd|tausend|tusen|tusind|duizend|milliers|migliaia"
    r"|milhares|(?-i:[kK])": 1e3,
    r"millions?|millionen|millioner|millones|milioni|milh[oõ]es|miljoen|mega|mio|mill|mln"
    r"|(?-i:MM?)": 1e6,
    r"billions?|giga|bn": 1e9,
}
HOURS = {
    r"sec(?:ond)?s?|(?-i:s)": 1 / 3600,
    r"min(?:ute)?s?": 1 / 60,
    r"h(?:ou)?rs?|h|stunden?": 1.0,
    r"days?|(?-i:d)": 24.0,
    r"weeks?|wks?": 7 * 24.0,
    r"fortnights?": 14 * 24.0,
    r"months?|mo": 365.25 * 2,
    r"y(?:ea)?rs?|annum|(?-i:[ya])|jahre?|år|an|a[nñ]os?": 365.25 * 24,
    r"decades?": 10 * 365.25 * 24,
}
ADVERBS = {
    r"annual(?:ly)?|annuali[sz]ed|yearly|p ?a|cpy|(?:a|each|every) year": "year",
    "monthly": "month",
    "weekly": "week",
    "daily": "day",
    "hourly|cph": "hour",
    "rpm|cpm": "minute",
    "hz|cps": "second",
}
"""Words that stand for "per" and a unit of time."""
OPEN_PERIOD = (
    r"(?:(?:per|over|during|throughout) (?:the |an? )?)?(?:(?:whole|entire) )?"
    r"(?:(?:design|service|field|operating|operational|project) )?life(?: ?(?:time|span))?"
    r"|(?:per|over) (?:the |an? )?(?:sea ?state|storm|event|simulation|run|reali[sz]ation|seed"
    rf"|period|season)|(?:per|over|during|in|for) (?:the |an? )?(?:whole |entire )?(?:{_RECORD})"
    r"|h(?:ou)?rs|days|weeks|months|y(?:ea)?rs|rate|decades?"
)
"""Words for a period of counting whose length the heading does not give."""

PLACES = (
    r"weld|hot ?spot|spot|hs|joint|node|element|elem|line|leg|link|segment|seg|section|point|pt"
    r"|location|loc|position|pos|riser|chain|rope|wire|pipe|member|brace|chord|bolt|shackle|tendon"
    r"|anchor|fairlead|detail|gauge|sensor|channel|case|lc|dlc|sea ?state|ss|condition|test|run"
    r"|specimen|sample|series|batch|set|seed|column|col|rev|curve|scf|dff|platform|field|site"
    r"|wellhead|conductor|casing|tower|foundation|monopile|jacket|umbilical|cable|tether|hawser"
    r"|connector|socket|splice|termination|stopper|turret|buoy|vessel|plate|stiffener|bracket|beam"
    r"|wall|surface|layer|armour|side|zone|region|area|sector|direction|heading|model"
)
"""Nouns whose neighbour is a name, as in "weld A" and "girth weld"."""
HARMLESS = (
    r"of|the|in|at|to|for|on|and|or|by|from|with|incl?|including|as"
    r"|values?|data|results?|levels?|bins?|binned|blocks?|class|histogram|spectrum|rainflow|rfc"
    r"|applied|measured|recorded|observed|actual|nominal|nom|tested|fatigue|cyclic|dynamic"
    r"|axial|bending|membrane|principal|normal|shear|hoop|von|mises|local|global|structural|notch"
    r"|effective|eff|combined|total|tot|net|gross|wave|waves|wind|current|viv|vim|wf|lf|hf|opb|ipb"
    r"|(?:low|high|wave) freq(?:uency)?|top|bottom|inner|outer|inside|outside|root|toe|cap|crown"
    r"|saddle|girth|butt|fillet|seam|north|south|east|west|port|starboard|fore|aft|bow|stern|left"
    r"|right|side|touch ?down|tdp|tdz|hang ?off|splash|zone|mooring|hull|pile|padeye|flange|steel"
    r"|polyester|nylon|hmpe|yarn|fib(?:re|er)|air|water|seawater|wet|dry|intact|operating|ballast"
    r"|loaded|calm|storm|summer|winter|base|new|old|final|orcaflex|riflex|sima|openfast|ansys|fea?"
    r"|mudline|seabed|keel|deck|flex|taper|tubular|shell|(?:sag|hog)(?:bend)?|bend|arc|length"
    r"|overbend|upstream"
    r"|downstream|windward|leeward|inline|in line|cross ?flow|in plane|out of plane|induced|swell"
    r"|(?:long|short) term|all|each|overall|operation(?:al)?|service|installation|transit|tow"
    r"|corroded|uncorroded|coated|welded|ground|goodman|gerber|(?:un)?(?:factored|corrected)"
    r"|rounded|raw|input|output|analysis|simulation|fem|without|excl?|excluding|no|type|mode"
    r"|sea ?states|headings|directions|longitudinal|transverse|radial|tangential|circumferential"
    r"|computed|derived|reported|logged|monitor(?:ed|ing)|assumed|projected|forecast|hindcast"
    r"|approx(?:imate)?|est|typical|characteristic|updated|revised|original|adjusted|modified"
    r"|calibrated|filtered|unfiltered|extrapolated|interpolated|lumped|summed|grouped|merged|sorted"
    r"|aggregated?|condensed|built|designed|installed|lab|laboratory|rig|machine|numerical|model+ed"
    r"|omni(?: ?directional)?|directional|resultant|lineari[sz]ed|geometric(?:al)?|tensile|direct"
    r"|compressive|torsion(?:al)?|flexural|thermal|slug(?:ging)?|vortex|vibration|drift|motions?"
    r"|heave|surge|sway|roll|pitch|yaw|quasi|static|tidal|ice|offloading|drilling|production|parked"
    r"|idling|damaged|governing|critical|worst|best|reference|baseline|magnitude|size|xx|yy|zz"
    r"|vertical|horizontal|lateral|internal|external|near|far|deep|shallow|studless|studlink|stud"
    r"|spiral|strand|aramid|dyneema|sub ?rope|metocean|environmental|seismic|due|after|using|via"
    r"|based|method|counting|astm|dnv|api|iso|fls|domain|spectral|dirlik|rayleigh|weibull|narrow"
    r"|broad|band|moordyn|flexcom|deeplines|ariane|mimosa|abaqus|sesam|bladed|shear7"
    r"|class mark|category|group|bucket|table|export|summary|version|option|scenario|phase|draft"
    r"|estimate|calc|sim|meas|used|seen|found|within|along|across|around|before|when"
    r"|thimble|swivel|winch|windlass|bridle|pennant|clamp|clump|lug|trunnion|pin|hook|eye|sheave"
    r"|nozzle|elbow|spool|jumper|flowline|pipeline|coupling|thread|corner|flank|fpso|fso|spar|tlp"
)
LINKING = (
    r"(?:de|des|du|la|le|les|au|aux|jusqu|del|el|los|las|en|hasta|da|do|das|dos|em|at[eé]|di|della"
    r"|fino|der|die|bis|zum|zur|im|van|het|til|ved)(?=[ '’][^\W\d])"
)
"""Foreign articles and prepositions. One with no word after it may mark a bin's edge."""

# Left over after a quantity's own words, any of these is refused, even where a label might stand.
CUMULATIVE = r"(?:ac{1,2}|akk|[ck])um\w*|exceed\w*|exc|c?cdf|running|above|below|greater|than"
STATISTICS = (
    rf"max\w*|maks\w*|min|minimum|{_AVERAGE}|mittel\w*|median|peaks?|pk|valley|trough|upper|lower"
    r"|highest|lowest|mid ?range|std\w*|sd|dev\w*|rms|var|variance|cov|significant|sig|mpm"
    r"|percentile|quantile"
)
TRANSFORMS = (
    r"half|halb\w*|halv\w*|semi|demi\w*|double\w*|twice|quarter|squared?|sqrt|cubed?|power|exp"
    r"|inverse|inv|reciprocal|(?!logged)\w*log\w*|ln|lg|db|normali[sz]ed|norm|scaled|relative|rel|ratio"
    r"|fraction|frac|share|percent\w*|pct|density|pdf|per|times|divided|over|difference|diff|error"
    r"|kilo\w*|mega\w*|milli\w*|micro\w*|mil|mn|tens|dozens?|lakhs?|lacs?|miles|crores?|hc|trillions?"
    r"|allow\w*|permissible|limit|target|planned|predicted|remaining|residual"
    r"|(?:multipl|tripl|quadrupl|quarter|invert|revers|transform|convert|trunc|clipp|reduc|increas"
    r"|amplif|magnif|rescal|standardi|pair|integrat|nondim|dimension|decimal|exponent|fraction"
    r"|proportion|partial|fortnight|season|decad)\w*|\w+annual\w*|\w+ennial\w*|\w*illion"
)
DESCRIPTIVE = r"[a-z]{3,}(?:ed|ing|al|ic|ary|ive|ent|ant|ar|ous|ate|ly|ion|ment)"
"""Adjectives and participles, which most often say where the numbers came from."""
QUANTITIES = (
    rf"{LOAD}|{_CYCLES}|ranges?|\w*ampl\w*|strain|temp|temperature|moment|curvature|pressure|angle"
    rf"|displacement|damage|prob\w*|time|duration|period|freq\w*|rate|endurance|{_FAILURE}|strength"
    r"|reversals?|width|step|index"
)


@attrs.frozen
class Vocabulary:
    """The words that belong in the heading of one quantity.

    One of `names` says what the column holds. `harmless` words do not change that, although they
    would for another quantity. Each of `doubtful` is read, with the doubt that it maps to.
    """

    names: str
    harmless: str
    doubtful: Mapping[str, str] = attrs.Factory(dict)


_AVERAGED = {f"{_AVERAGE}|median": "seems to hold averages of tests, which understate the scatter"}
VOCABULARIES = {
    "range": Vocabulary(
        rf"{LOAD}|{_SYMBOL}",
        rf"{_SHARE}|cycle|design|equivalent|eq|eqv|factored|corrected|representative|rep|lr"
        r"|mid(?:dle)?(?! ?range)(?: ?point)?|cent(?:re|er|ral)|calculated|simulated|predicted|si"
        rf"|{_AS_SET}|{_FOREIGN_LOAD}",
    ),
    "cycles": Vocabulary(
        rf"{_CYCLES}|{_NUMBER}|occurrences?",
        rf"{LOAD}|ranges?|{_AVERAGE}|full|whole|expected|estimated|predicted|calculated|simulated"
        r"|design|equivalent|eq|weighted|freq(?:uency)?|sum"
        rf"|quantity|qty|amount|tally|planned|{_FOREIGN_NUMBER}|{_FOREIGN_LOAD}",
    ),
    "cycles to failure": Vocabulary(
        rf"{_CYCLES}|{_NUMBER}|life(?: ?time)?|endurance",
        rf"{LOAD}|{_FAILURE}|full|whole|completed|endured|sustained|survived|reached|achieved"
        r"|until|till|before|experimental|exp|cumulative|accumulated|censored|suspended"
        r"|done|elapsed|first|crack(?:ing)?|initiation|leak(?:age)?|through|thickness"
        rf"|burst|collapse|stopped|counter|{_FOREIGN_NUMBER}|{_FOREIGN_LOAD}|{_FOREIGN_FAILURE}",
        {
            **_AVERAGED,
            "max(?:imum)?": "is taken as the cycles that each test reached, not as a limit on them",
        },
    ),
    "load": Vocabulary(
        rf"{LOAD}|ml",
        rf"{_SHARE}|{_AVERAGE}|creep|constant|static|sustained|hold|tensile|dead|{_AS_SET}",
    ),
    "strength": Vocabulary(
        rf"{_STRENGTH}|tenacity",
        rf"{LOAD}|{_AVERAGE}|min(?:imum)?|break(?:ing)?|reference|ref|rated|catalogue|certified"
        r"|ultimate|tensile|specified"
        rf"|(?:(?:max(?:imum)?|peak) (?:{LOAD}) at )?(?:break|failure|fracture|rupture)",
        {"max(?:imum)?|peak": "is taken as the load that breaks a specimen"},
    ),
    "temperature": Vocabulary(
        r"temp|temperature?|t",
        rf"{_AVERAGE}|ambient|room|oven|bath|chamber|creep|absolute|abs|deg|{_AS_SET}",
    ),
    "time": Vocabulary(
        r"time|life(?: ?time)?|duration|t ?[rf]?|ttf|ttr",
        rf"{_FAILURE}|creep|until|till|elapsed|survival|exposure|(?:under|at) load",
        _AVERAGED,
    ),
    "probability": Vocabulary(
        r"prob|probabilit(?:y|ies)|p ?i?|occurrences?|likelihood|weight(?:ing)?|freq(?:uency)?",
        r"fraction|frac|share|percentage|relative|rel|normali[sz]ed|time|(?:per )?(?:year|yr)"
        r"|annual|yearly|joint|factor|occ|long term|scatter",
    ),
    "strain": Vocabulary(
        r"strain|ε|eps|elongation", rf"{_FAILURE}|breaking|creep|ultimate|engineering|max(?:imum)?"
    ),
}
COUNTS = ("cycles", "cycles to failure")
"""The quantities that have no unit, so that all of the heading is read as words."""


def _anywhere(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{words})\b")


_NOT_OF_LOAD = r"^(?!.*(?:temp|strain|freq|cycles))"
ALIASES: Mapping[str, Aliases] = MappingProxyType(
    {
        "range": (
            re.compile(rf"^(?!.*\b(?:log|ln|lg))(?!.*(?:half|semi)){_NOT_OF_LOAD}.*range"),
            re.compile(rf"{_NOT_OF_LOAD}.*\b(?:{TWICE_AMPLITUDE}|{_DELTA}|delta (?:{LOAD})|sr)\b"),
        ),
        "amplitude": (re.compile(rf"{_NOT_OF_LOAD}.*(?:amplitud|\b(?:{AMPLITUDE})\b)"),),
        "cycles": (
            re.compile(r"cycles|reversals|^(?:log|ln|lg)(?: ?10)?(?: ?n ?f?| life)?$"),
            re.compile(r"^(?:n ?f? (?:x ?)?(?:10|1e|annual|yearly)|cyc\b|test life$)"),
            _anywhere(rf"(?:k|m|kilo|mega)cyc(?:le)?s?|{HALF_CYCLES}"),
        ),
        "strength": (
            *_STRENGTH_SYMBOLS,
            *("strength", "reference strength"),
            *(
                f"{kind}break{ing} {what}"
                for kind in ("", "minimum ", "nominal ")
                for ing in ("", "ing")
                for what in ("strength", "load")
            ),
        ),
    }
)
"""Aliases for `Table.find`, by what a column holds: range, amplitude, cycles or strength."""
