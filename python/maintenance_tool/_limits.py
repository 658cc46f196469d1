"""The largest inputs that the product accepts. The reference page lists them from here."""

COMPONENTS = 20_000
YEARS = 100
VISITS_PER_YEAR = 365
TABLE_ROWS = 2_000_000
SIMULATED_EVENTS = 200_000_000
UNPACKED_BYTES = 1_000_000_000
SHEET_CELLS = 40_000_000
LIVE_QUOTE_CELLS = 400_000  # components times (years + frequencies); a larger quote holds fixed figures
