"""The study workbook: where its inputs and results stand, how it is read, and how it is built."""
