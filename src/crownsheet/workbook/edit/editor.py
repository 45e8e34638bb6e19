"""The workbook as a whole: its sheets, which one opens first, and what type of file it is."""

from collections.abc import Callable, Iterable

from lxml import etree

from ...model.errors import CrownsheetError
from .. import xml
from ..package import SHEET_TYPE, TYPES, Package, Stream
from ..read.xlsx import sheet_parts
from ..sheetxml import SheetXml

ORDER = """fileVersion fileSharing workbookPr AlternateContent revisionPtr workbookProtection bookViews sheets
    functionGroups externalReferences definedNames calcPr oleSize customWorkbookViews pivotCaches extLst"""
_MAIN_TYPES = {
    ".xlsx": SHEET_TYPE + "sheet.main+xml",
    ".xltx": SHEET_TYPE + "template.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
    ".xltm": "application/vnd.ms-excel.template.macroEnabled.main+xml",
}


class _OpenSheet(SheetXml):
    def change_rows(self, change: Callable[[Iterable[bytes]], Iterable[bytes]]) -> None:
        self.package.cells_edited = True
        super().change_rows(change)


class Editor:
    def __init__(self, package: Package):
        self.package = package
        self._open: dict[str, SheetXml] = {}
        self._changed: set[str] = set()
        self.worksheets = self._listed()  # the part of each, by name

    @property
    def names(self) -> list[str]:
        return [node.get("name") for node, _ in sheet_parts(self.package)]

    def _listed(self) -> dict[str, str]:
        return {node.get("name"): part for node, part in sheet_parts(self.package) if part}

    @property
    def namespace(self) -> str:
        return etree.QName(self.package.tree(self.package.main)).namespace or ""

    def peek(self, name: str) -> SheetXml:
        """A sheet to look at."""
        if name not in self._open:
            self._open[name] = _OpenSheet(self.package, self.worksheets[name])
        return self._open[name]

    def sheet(self, name: str) -> SheetXml:
        """A sheet to change; it is written at the next commit."""
        self._changed.add(name)
        return self.peek(name)

    def has_only_added_marks(self) -> bool:
        """Then no cell has changed, and none has lost what it points at, so there can be no damage to look for."""
        return not self.package.cells_edited and _targets(self.package.as_opened()) <= _targets(self.package)

    def commit(self) -> None:
        for name in self._changed & set(self._open):
            try:
                self._open.pop(name).save()
            except CrownsheetError as error:
                raise CrownsheetError(f"sheet {name}: {error}") from None
        if self._changed:
            self._keep_string_table()
        self._changed.clear()

    def _keep_string_table(self) -> None:
        """Our text is inline, and Excel rewrites a package that has inline text and no shared string at all."""
        package = self.package
        if not (found := package.parts_of(package.main, "sharedStrings")):
            found = ["xl/sharedStrings.xml"]
            package.write(found[0], f'<sst xmlns="{self.namespace}"/>'.encode(), SHEET_TYPE + "sharedStrings+xml")
            package.relate(package.main, "sharedStrings", found[0])
        if package.size(found[0]) < 1000 and xml.child(package.tree(found[0]), "si") is None:
            root = package.edit(found[0])
            root.set("uniqueCount", "1")
            xml.add(xml.add(root, "si"), "t", "crownsheet")

    def add_sheet(self, name: str, content: bytes | Stream) -> None:
        """After the others: names and scripts depend on sheet positions."""
        package = self.package
        part = package.free_name(package.main.rpartition("/")[0] + "/worksheets/sheet{}.xml")
        package.write(part, content, SHEET_TYPE + "worksheet+xml")
        sheets = xml.child(package.edit(package.main), "sheets")
        number = 1 + max(int(node.get("sheetId", 0)) for node in sheets.iterchildren("{*}sheet"))
        node = xml.add(sheets, "sheet", name=name, sheetId=number)
        node.set(f"{{{package.relation_namespace}}}id", package.relate(package.main, "worksheet", part))
        self.worksheets = self._listed()

    def remove_sheet(self, name: str) -> None:
        package, position = self.package, self.names.index(name)
        root = package.edit(package.main)
        node, part = sheet_parts(package)[position]
        xml.remove(node)
        self._open.pop(name, None)
        package.unrelate(package.main, part)
        self.worksheets = self._listed()
        for defined in xml.children(root, "definedNames/definedName"):
            scope = int(defined.get("localSheetId", -1))
            if scope == position:
                xml.remove(defined)
            elif scope > position:
                defined.set("localSheetId", str(scope - 1))
        _drop_if_empty(root, "definedNames")
        for view in xml.children(root, "bookViews/workbookView"):
            for key in ("activeTab", "firstSheet"):
                if (tab := int(view.get(key, 0))) >= position and tab:
                    view.set(key, str(tab - 1))
        for chain in package.parts_of(package.main, "calcChain"):
            if b' i="%s"' % node.get("sheetId").encode() in package.read(chain):
                package.unrelate(package.main, chain)

    def remove_names(self, unwanted: Callable[[str], bool]) -> list[str]:
        """Those whose definitions are `unwanted`. Returns what they were called."""
        root = self.package.tree(self.package.main)
        nodes = [node for node in xml.children(root, "definedNames/definedName") if unwanted(node.text or "")]
        for node in nodes:
            self.package.edit(self.package.main)
            xml.remove(node)
            _drop_if_empty(root, "definedNames")
        return [node.get("name") for node in nodes]

    @property
    def active(self) -> str:
        views = xml.children(self.package.tree(self.package.main), "bookViews/workbookView")
        return self.names[min(int(views[0].get("activeTab", 0)) if views else 0, len(self.names) - 1)]

    def activate(self, name: str) -> None:
        """Select this sheet alone: with two selected, Excel would type into both."""
        package = self.package
        root = package.edit(package.main)
        if not xml.children(root, "bookViews/workbookView"):
            xml.add(xml.place(root, "bookViews", ORDER), "workbookView")
        xml.children(root, "bookViews/workbookView")[0].set("activeTab", str(self.names.index(name)))
        parts = {relation.id: relation.part for relation in package.related(package.main)}
        for node, worksheet in sheet_parts(package):
            own, part = node.get("name"), parts.get(xml.relation_id(node), "")
            if part not in package or (own != name and b"tabSelected" not in next(iter(package.source(part)()), b"")):
                continue
            sheet = self.peek(own) if worksheet else None
            for view in xml.children(sheet.root if sheet else package.tree(part), "sheetViews/sheetView")[:1]:
                if (view.get("tabSelected") in ("1", "true")) != (own == name):
                    view.attrib.pop("tabSelected") if own != name else view.set("tabSelected", "1")
                    self.sheet(own) if sheet else package.edit(part)

    def recalculate_on_load(self) -> None:
        package = self.package
        root = package.edit(package.main)
        settings = xml.child(root, "calcPr")
        (xml.place(root, "calcPr", ORDER) if settings is None else settings).set("fullCalcOnLoad", "1")
        for chain in package.parts_of(package.main, "calcChain"):  # Excel rebuilds it
            package.unrelate(package.main, chain)

    def set_type(self, suffix: str) -> None:
        """Excel refuses a file whose extension and declared type disagree."""
        wanted = _MAIN_TYPES.get(suffix.lower())
        if wanted is None or (natural_suffix(self.package) == ".xlsm" and "macro" not in wanted):
            raise CrownsheetError(f"the output's name must end in {natural_suffix(self.package)}")
        for node in _main_overrides(self.package):
            if node.get("ContentType") != wanted:
                self.package.edit(TYPES)
                node.set("ContentType", wanted)


def _drop_if_empty(root: xml.Element, name: str) -> None:
    for holder in xml.children(root, name):
        if not len(holder):
            xml.remove(holder)


def _main_overrides(package: Package) -> list[xml.Element]:
    nodes = package.tree(TYPES).iterchildren("{*}Override", "{*}Default")
    return [node for node in nodes if node.get("ContentType") in _MAIN_TYPES.values()]


def natural_suffix(package: Package | None) -> str:
    macros = package and any("macroEnabled" in node.get("ContentType") for node in _main_overrides(package))
    return ".xlsm" if macros else ".xlsx"


def _targets(package: Package) -> set[tuple[str, str]]:
    """The sheets and names that a formula may point at."""
    root = package.tree(package.main)
    nodes = xml.children(root, "sheets/sheet") + xml.children(root, "definedNames/definedName")
    return {(xml.local(node), node.get("name")) for node in nodes if not node.get("name", "").startswith("_xlnm.")}
