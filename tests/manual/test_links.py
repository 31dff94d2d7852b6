"""Every link and source path in the README and the manual leads somewhere."""
import re
import unittest
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCE_FOLDERS = "clients docker engine examples import listener packaging protocol scripts server tests".split()


def prose(page):
    """The page with its examples blanked, so that lines keep their numbers."""
    return re.sub(r"^```.*?^```", lambda code: "\n" * code[0].count("\n"), page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from headings."""
    titles = re.findall(r"^#+ +(.*)", prose(page), re.M)
    counts = Counter(re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles)
    return {f"{name}-{n}" if n else name for name, count in counts.items() for n in range(count)}


def links(page):
    """The line, file and anchor of each link within the project."""
    for number, line in enumerate(prose(page).split("\n"), start=1):
        for target in re.findall(r"\]\(([^)]*)\)", re.sub(r"`[^`]*`", "", line)):
            if not re.match(r"https?://", target):
                path, _, anchor = target.partition("#")
                yield number, (page.parent / path).resolve() if path else page, anchor


class Manual(unittest.TestCase):
    maxDiff = None

    def test_links_and_anchors_resolve(self):
        broken = [f"{page.relative_to(ROOT)}:{number}: {target}#{anchor}"
                  for page in PAGES for number, target, anchor in links(page)
                  if not target.exists() or (anchor and anchor not in anchors(target))]
        self.assertEqual(broken, [])

    def test_source_paths_exist(self):
        # A path with capitals in it, such as tests/NAME/, stands for many.
        path = re.compile(rf"`((?:{'|'.join(SOURCE_FOLDERS)})/[a-z0-9_./-]*)[` ]")
        missing = [f"{page.relative_to(ROOT)}: {name}" for page in PAGES for name in path.findall(prose(page))
                   if not (ROOT / name).exists() and not any(ROOT.glob(f"{name}.*"))]
        self.assertEqual(missing, [])

    def test_the_index_names_every_page(self):
        index = ROOT / "docs/README.md"
        listed = {target for _, target, _ in links(index)}
        self.assertEqual(set(PAGES) - listed - {index, ROOT / "README.md"}, set())
