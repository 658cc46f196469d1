"""The product's look, shared by the study workbook and the report template. Colours are RGB in hexadecimal."""

FONT = "Calibri"
INK = "1F2933"
MUTED = "616E7C"
BRAND = "17375E"
TINT = "EAF0F8"
RULE = "D5DBE3"
GOOD = "E2F1E4"
INPUT_FILL = "FFF9E5"
INPUT_INK = "0B47A1"
WARNING = "A8500A"
FAULT = "B3261E"
FAULT_FILL = "FBD9D7"
WHITE = "FFFFFF"
SERIES = ("1F5FA8", "2E9E6B", "E08A1E", "C8453C", "7B5EA7", "2AA5B8", "8A6D3B", "7A8694")

ROW_POINTS = 15.0


def pixels(width: float) -> float:
    """The pixels of a column so many characters wide, at Excel's default font."""
    return width * 7 + 5
