"""Sorts C++ files into batches that can be compiled as one file, and so read their headers once.

Two files share a batch only if neither can see a difference: no name that one keeps to itself is
declared or called by the other, or taken by the other from a header.

As a program it takes the files as arguments and prints each batch as a line of them, joined by commas.
"""

import functools
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Longer batches read the headers less often; shorter ones share out better among the cores.
LINES_PER_BATCH = 3000

TOKEN = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | R"(\w*)\(.*?\)\1" | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*'
      | ^[ \t]*\#(?:\\\n|[^\n])* | \[\[[\w:]+\]\] | \d[\w.']* | (?P<code>\w+ | :: | -> | \S)""",
    re.S | re.M | re.X,
)
NAME = re.compile(r"(?![A-Z_\d]{3,}$)[A-Za-z_]\w*$")  # not a macro such as TEST
KEYWORDS = {"alignas", "auto", "const", "decltype", "enum", "final", "noexcept", "operator", "requires",
            "static_assert", "struct"}
OPENING, CLOSING = {"(", "[", "{"}, {")", "]", "}"}


def statements(tokens):
    """Yields each declaration at namespace scope, and the names of the namespaces around it."""
    namespaces, statement, depth = [], [], 0
    for token in tokens:
        if depth == 0 and token == "{" and "namespace" in statement:
            namespaces.append("".join(statement[statement.index("namespace") + 1:]))
            statement = []
        elif depth == 0 and token == "}":
            del namespaces[-1:]
        else:
            statement.append(token)
            depth += (token in OPENING) - (token in CLOSING)
            if depth == 0 and token in (";", "}"):
                yield statement, tuple(namespaces)
                statement = []


def names_declared(statement):
    if statement[0] == "enum" and statement[1] not in ("class", "struct"):
        return {word for word in statement[1:] if NAME.match(word)}
    angles = 0
    for before, word, after in zip([""] + statement, statement, statement[1:]):
        angles += (word == "<") - (word == ">")
        if angles == 0 and after in ("(", "=", "{", ";", "[", ":", "final") and NAME.match(word):
            if word not in KEYWORDS:
                return set() if before in ("::", "~") else {word}
        if word == "operator" or (angles == 0 and word in OPENING):
            break
    return set()


@dataclass
class Source:
    lines: int
    includes: list
    has_macros: bool
    declared: set = field(default_factory=set)
    qualified: set = field(default_factory=set)  # each a namespace and a name
    anonymous: set = field(default_factory=set)
    called: set = field(default_factory=set)
    mentioned: set = field(default_factory=set)  # with no qualifier before them
    aliases: set = field(default_factory=set)  # each a name and its whole declaration
    directives: set = field(default_factory=set)  # `using namespace`


@functools.cache
def read(path):
    text = path.read_text(errors="replace")
    includes = [ROOT / name for name in re.findall(r'^#include "(.*)"', text, re.M)]
    source = Source(text.count("\n"), [header for header in includes if header.is_file()],
                    bool(re.search(r"^#(define|pragma GCC (optimize|target))", text, re.M)))
    tokens = [match["code"] for match in TOKEN.finditer(text) if match["code"]]
    for statement, namespaces in statements(tokens):
        scope = "::".join(filter(None, namespaces))
        if statement[:2] == ["using", "namespace"]:
            if not statement[-2].endswith("literals"):
                source.directives.add(statement[-2])
        elif statement[0] == "using":
            # `using a::b` makes no new meaning, so at worst it fails to compile.
            if "=" in statement:
                source.aliases.add((statement[1], " ".join(statement)))
                source.qualified.add((scope, statement[1]))
        elif statement[0] != "namespace":
            names = names_declared(statement)
            source.declared |= names
            source.qualified |= {(scope, name) for name in names}
            source.anonymous |= names if "" in namespaces else set()
    for before, word, after in zip(tokens, tokens[1:], tokens[2:]):
        if before not in (".", "->", "::"):
            source.mentioned.add(word)
            if after == "(":
                source.called.add(word)
    return source


def declared_by_headers(path):
    headers, pending = set(), [path]
    while pending:
        fresh = set(read(pending.pop()).includes) - headers
        headers |= fresh
        pending += fresh
    return set().union(*(read(header).qualified for header in headers))


class Batch:
    def __init__(self, path):
        source = read(path)
        self.in_headers = declared_by_headers(path)
        self.own = source.qualified - self.in_headers
        shared = {name for _, name in self.in_headers}
        self.files = [path]
        self.lines = LINES_PER_BATCH if source.has_macros else source.lines
        self.directives = source.directives
        self.aliases = dict(source.aliases)
        self.private = source.anonymous | (source.declared - shared)
        self.used = source.declared | source.called | (shared & source.mentioned)

    def disturbs(self, other):
        return self.private & (other.used | other.aliases.keys()) or self.own & other.in_headers or any(
            other.aliases[name] != meaning if name in other.aliases else name in other.used
            for name, meaning in self.aliases.items())

    def absorb(self, other):
        if (self.lines + other.lines > LINES_PER_BATCH or self.directives != other.directives
                or self.disturbs(other) or other.disturbs(self)):
            return False
        self.files += other.files
        self.lines += other.lines
        self.private |= other.private
        self.used |= other.used
        self.own |= other.own
        self.in_headers |= other.in_headers
        self.aliases |= other.aliases
        return True


def plan(paths):
    """Lists of paths. In the order of their names, neighbours tend to need the same headers."""
    batches = []
    for path in sorted(paths):
        single = Batch(path)
        if not any(batch.absorb(single) for batch in batches):
            batches.append(single)
    return [batch.files for batch in batches]


if __name__ == "__main__":
    for files in plan(Path(name) for name in sys.argv[1:]):
        print(",".join(map(str, files)))
