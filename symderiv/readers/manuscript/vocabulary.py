"""The spellings that the reader knows."""

GREEK = frozenset(
    "\\" + name
    for name in (
        "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda mu nu xi pi "
        "varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma "
        "Upsilon Phi Psi Omega ell"
    ).split()
)
ACCENTS = frozenset(r"\hat \bar \tilde \dot \ddot \check \breve \vec \underline".split())

# The op of each sign that is checked. `defines` and `names` have the new symbol on their left and on their right.
SIGNS = {
    "=": "eq", r"\ne": "ne", "<": "lt", r"\le": "le", ">": "gt", r"\ge": "ge", r"\approx": "approx",
    r"\equiv": "equiv", r"\coloneqq": "defines", r"\eqqcolon": "names", r"\propto": "proportional",
}  # fmt: skip
UNCHECKED_SIGNS = {
    r"\sim": "a statement about a distribution, or an asymptotic one",
    r"\to": "a convergence written with an arrow",
    **dict.fromkeys(r"\in \notin \subset \subseteq \supset \supseteq".split(), "a statement about sets"),
    **dict.fromkeys(r"\ll \gg \lesssim \gtrsim \asymp".split(), "a comparison of orders of magnitude"),
    **dict.fromkeys(r"\prec \preceq \succ \succeq".split(), "an ordering of matrices"),
    r"\perp": "a statement of independence",
}
RELATION_SIGNS = frozenset({*SIGNS, *UNCHECKED_SIGNS})
ARROWS = frozenset({r"\Rightarrow", r"\Leftrightarrow"})
BRACKETS = ("(", "[", r"\{")
TRANSPOSES = (r"\top", r"\mathrm{T}", r"\mathrm{t}", r"\mathbf{T}")
TIMES_AFTER_SUM = r"\times\ "  # it opens a row, and the row above ends in a sum
TIMES = frozenset({r"\cdot", r"\times", "*", TIMES_AFTER_SUM})
OPERATORS = frozenset({"+", "-", "/", r"\pm", r"\mp", *TIMES})

FUNCTIONS = {
    **{name: name for name in "exp log sin cos tan sinh cosh tanh erf erfc min max det sign trace".split()},
    "ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arsinh": "asinh", "arcsinh": "asinh",
    "artanh": "atanh", "arctanh": "atanh", "sgn": "sign", "tr": "trace", "Tr": "trace", "logit": "logit",
    "expit": "expit", "cot": "cot", "sec": "sec", "csc": "csc",
}  # fmt: skip
MOMENTS = {
    "E": "E", "Var": "Var", "var": "Var", "V": "Var", "Cov": "Cov", "cov": "Cov",
    "Corr": "Corr", "corr": "Corr", "Cor": "Corr", "cor": "Corr", "SD": "SD", "sd": "SD",
}  # fmt: skip
ACRONYMS = frozenset(
    "KL SE MSE RMSE MAE RSS TSS ESS SSE SSR SST SS MS OR RR HR RD CI CV AIC BIC DIC ELBO ATE ATT VIF ICC LR AUC "
    "TPR FPR TNR FNR PPV NPV FDR MSB MSW MSR SSB SSW".split()
)

_SYNONYMS = {
    r"\le": r"\leq \leqslant \leqq ≤ ⩽",
    r"\ge": r"\geq \geqslant \geqq ≥ ⩾",
    r"\ne": r"\neq ≠",
    "<": r"\lt",
    ">": r"\gt",
    r"\approx": r"\cong \simeq \approxeq \doteq \thickapprox ≈ ≅",
    r"\equiv": "≡",
    r"\coloneqq": r"\triangleq \defeq \coloneq ≔",
    r"\to": r"\rightarrow \longrightarrow →",
    r"\in": "∈",
    r"\sim": "∼",
    r"\propto": "∝",
    r"\Rightarrow": r"\implies \Longrightarrow \therefore ⇒",
    r"\Leftrightarrow": r"\iff \Longleftrightarrow ⇔",
    "-": "− –",
    "/": r"\div ÷",
    "*": r"\ast ∗",
    ":": r"\colon",
    r"\cdot": "· ⋅",
    r"\times": "×",
    r"\infty": "∞",
    r"\partial": "∂",
    r"\sum": "∑",
    r"\prod": "∏",
    r"\int": "∫",
    r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
    r"\binom": r"\dbinom \tbinom",
    r"\hat": r"\widehat",
    r"\bar": r"\overline \widebar",
    r"\tilde": r"\widetilde",
    r"\dots": r"\ldots \cdots \dotsb \dotsc \dotsm \vdots \ddots …",
    r"\top": r"\intercal",
    r"\quad": r"\qquad \hfill",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "|": r"\vert",
    r"\|": r"\Vert \parallel",
    "'": "′ ’",
    r"\\": r"\cr \newline",
    r"\mu": "µ",
    r"\lambda": "λ",
    r"\Lambda": "Λ",
    r"\mathrm{E}": r"\E",
    **{rf"\mathrm{{{name}}}": "\\" + name for name in (*FUNCTIONS, "Pr", "Var", "var", "Cov", "cov", "Corr")},
}
SYNONYMS = {synonym: usual for usual, synonyms in _SYNONYMS.items() for synonym in synonyms.split()}


def upright(text: str) -> str:
    """The word that a token such as `\\mathrm{Var}` spells, if any."""
    return text[8:-1] if text.startswith(r"\mathrm{") else ""


def is_prose(text: str) -> bool:
    return text.startswith(r"\text{")


def is_latin(text: str) -> bool:
    return len(text) == 1 and text.isascii() and text.isalpha()


def is_digit(text: str) -> bool:
    return len(text) == 1 and text in "0123456789"


def is_letter(text: str) -> bool:
    """Can the token be the stem of a symbol?"""
    return is_latin(text) or text in GREEK or (text.startswith(r"\math") and text.endswith("}"))
