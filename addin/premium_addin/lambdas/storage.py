"""A formula as an .xlsx file stores it, with the prefixes that Excel hides."""

import re

# Each function that a LAMBDA may call. Add one only if Excel has it on a Mac and on the web too.
# Those added after Excel 2007 have a prefix: see [MS-XLSX], section 2.2.3.
_BY_PREFIX = {
    "": """ABS AND COLUMNS COUNTA DATE DAY EXACT EXP IF IFERROR INDEX INT ISERROR ISNUMBER
        ISTEXT LEFT LEN LN LOWER MAX MEDIAN MID MIN MMULT MOD MONTH NOT OR RIGHT ROUND ROWS SIGN
        SQRT SUBSTITUTE SUM TRANSPOSE TRIM VALUE YEAR""",
    "_xlfn.": """BETA.DIST BYROW CHOOSECOLS F.INV HSTACK IFS ISOMITTED LAMBDA LET MAP
        NORM.S.INV REDUCE SEQUENCE SWITCH TAKE TOCOL UNICHAR UNICODE VSTACK XMATCH""",
    "_xlfn._xlws.": "FILTER",
}
FUNCTIONS = {name: prefix for prefix, names in _BY_PREFIX.items() for name in names.split()}

_TOKEN = re.compile(
    r"""(?P<text>"[^"]*")
    | (?P<layout>//.*|\s+)
    | \[(?P<optional>\w+)\]
    | (?P<ours>_?PREM\.\w+)
    | (?P<function>[A-Z][A-Z.]*)(?=\()
    | (?P<variable>[a-z]\w*)""",
    re.VERBOSE,
)


def stored(formula: str) -> str:
    """Return the formula with its prefixes added, and its comments and spaces removed.

    In `formula`, variables must be in lower case, and functions in capitals.
    """

    def replaced(token: re.Match[str]) -> str:
        match token.lastgroup:
            case "layout":
                return ""
            case "optional":
                return f"_xlop.{token['optional']}"
            case "variable":
                return f"_xlpm.{token[0]}"
            case "function":
                return FUNCTIONS[token[0]] + token[0]
            case _:
                return token[0]

    return _TOKEN.sub(replaced, formula)
