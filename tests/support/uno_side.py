"""Works a workbook in a running LibreOffice. One request and one reply a line, in JSON.

It runs under the Python that LibreOffice's `uno` module was built for, which need not be the tests' own.
"""

import json
import sys
import time

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.table import CellAddress

CONTENTS = 1 | 2 | 4 | 16  # numbers, dates, text and formulas
FILTERS = {
    "ods": "calc8",
    "pdf": "calc_pdf_Export",
    "xls": "MS Excel 97",
    "xlsm": "Calc MS Excel 2007 VBA XML",
    "xlsx": "Calc MS Excel 2007 XML",
}


def options(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Office:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(600):
            try:
                context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except Exception:
                time.sleep(0.2)
        self.desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        documents = self.desktop.Components.createEnumeration()
        self.book = next((each for each in documents if each.URL.endswith(".xlsm")), None)

    def load(self, path):
        url = uno.systemPathToFileUrl(path)
        document = self.desktop.loadComponentFromURL(
            url, "_blank", 0, options(MacroExecutionMode=4, FilterName="Calc MS Excel 2007 VBA XML")
        )
        self.book = document if path.endswith(".xlsm") else self.book
        return document is not None

    def stop_drawing(self):
        """Formulas are still worked out at once."""
        self.book.IsUndoEnabled = self.book.IsAdjustHeightEnabled = False
        self.book.lockControllers()
        self.book.CurrentController.Frame.ContainerWindow.Visible = False

    def convert(self, path, target):
        document = self.desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, options(Hidden=True))
        document.storeToURL(uno.systemPathToFileUrl(target), options(FilterName=FILTERS[target.rpartition(".")[2]]))
        document.close(True)

    def quit(self):
        for document in list(self.desktop.Components.createEnumeration()):
            document.setModified(False)
        self.desktop.terminate()

    def cells(self, sheet, row, column, rows=1, columns=1):
        return self.book.Sheets[sheet].getCellRangeByPosition(column - 1, row - 1, column + columns - 2, row + rows - 2)

    def size(self, sheet):
        cursor = self.book.Sheets[sheet].createCursor()
        cursor.gotoEndOfUsedArea(False)
        return cursor.RangeAddress.EndRow + 1, cursor.RangeAddress.EndColumn + 1

    def read(self, *where):
        return [[None if cell == "" else cell for cell in row] for row in self.cells(*where).getDataArray()]

    def shown(self, *where):
        return self.cells(*where[:3]).getCellByPosition(0, 0).String

    def write(self, sheet, row, column, rows):
        block = self.cells(sheet, row, column, len(rows), len(rows[0]))
        block.setDataArray([["" if cell is None else cell for cell in cells] for cells in rows])

    def enter(self, sheet, row, column, formula):
        self.cells(sheet, row, column).getCellByPosition(0, 0).Formula = formula.replace(",", ";")

    def sheet_names(self):
        return self.book.Sheets.ElementNames

    def formats(self, sheet):
        return []

    def filtered(self, sheet, in_table):
        return []

    def listed_names(self):
        return self.run("vnd.sun.star.script:VBAProject.MtBridge.MtNames?language=Basic&location=document")

    def clear(self, *where):
        self.cells(*where).clearContents(CONTENTS)

    def insert_rows(self, sheet, row, count):
        self.book.Sheets[sheet].Rows.insertByIndex(row - 1, count)

    def show(self, sheet, axis, first, count, shown):
        lines = (
            self.cells(sheet, first, 1, count).Rows if axis == "rows" else self.cells(sheet, 1, first, 1, count).Columns
        )
        lines.IsVisible = shown

    def colour(self, sheet, row, column, colour):
        self.cells(sheet, row, column).CellBackColor = int(colour[1:], 16)

    def note(self, *where):
        return self.cells(*where).getCellByPosition(0, 0).Annotation.String or None

    def set_note(self, sheet, row, column, text):
        self.cells(sheet, row, column).clearContents(8)
        if text:
            address = self.cells(sheet, row, column).getCellByPosition(0, 0).CellAddress
            self.book.Sheets[sheet].Annotations.insertNew(address, text)

    def name(self, name):
        if self.book.NamedRanges.hasByName(name):
            sheet, _, address = self.book.NamedRanges[name].Content.rpartition(".")
            return f"={sheet[1:]}!{address}"
        return None

    def set_name(self, name, refers_to):
        if refers_to:
            self.book.NamedRanges.addNewByName(name, "$" + refers_to[1:].replace("!", "."), CellAddress(), 0)
        else:
            self.book.NamedRanges.removeByName(name)

    def buttons(self):
        """Each button's sheet and caption, with the script that it is bound to."""
        found = []
        for sheet in self.book.Sheets:
            for form in sheet.DrawPage.Forms.createEnumeration():
                for at in range(form.Count):
                    found.append([sheet.Name, form.getByIndex(at).Label, form.getScriptEvents(at)[0].ScriptCode])
        return found

    def run(self, script, *arguments):
        return self.book.ScriptProvider.getScript(script).invoke(arguments, (), ())[0]

    def calculate(self):
        self.book.calculateAll()

    def save_copy(self, path):
        if path.endswith(".pdf"):
            for sheet in self.book.Sheets:
                for form in sheet.DrawPage.Forms.createEnumeration():
                    for button in form.createEnumeration():
                        button.Printable = True
            data = uno.Any("[]com.sun.star.beans.PropertyValue", options(ExportFormFields=False))
            chosen = options(FilterName="calc_pdf_Export", FilterData=data)
        else:
            chosen = options(FilterName="Calc MS Excel 2007 VBA XML")
        self.book.storeToURL(uno.systemPathToFileUrl(path), chosen)


office = Office(sys.argv[1])
for line in sys.stdin:
    method, *arguments = json.loads(line)
    try:
        reply = {"value": getattr(office, method)(*arguments)}
    except Exception as error:
        reply = {"error": f"{method}: {error!r}"}
    print(json.dumps(reply), flush=True)
if "--owner" in sys.argv:  # the tests were killed before they could close it
    office.quit()
