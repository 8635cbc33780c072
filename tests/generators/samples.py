"""What the tests of the file readers share."""

import io
from fractions import Fraction

import openpyxl


def short_id(value):
    """Archives hold a timestamp after four bytes, and parallel workers must agree on the names."""
    return ascii(value[:4]) if isinstance(value, bytes) else ascii(value)[:16]


def amounts_of(instance):
    flipped = set() if instance.flipped is None else set(instance.flipped.tolist())
    return [
        Fraction(-item if index in flipped else item, instance.scale)
        for index, item in enumerate(instance.items.tolist())
    ]


def exactly(numbers):
    return list(map(Fraction, numbers.split()))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
