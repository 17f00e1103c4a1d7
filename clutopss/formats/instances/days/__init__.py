"""The formats of a day: JSON version 2, a workbook, and a folder of CSV files."""
