"""This week's orders against a table of all products."""

import math

import pandas as pd
import pytest

import patchtour as pt

TABLE = ",Red,Blue,Green,White\nRed,0,12,30,45\nBlue,25,0,18,40\nGreen,35,22,0,15\nWhite,8,10,14,0\n"
PRODUCTS = ["Blue", "Red", "Blue", "White"]
COSTS = [[0, 25, 0, 40], [12, 0, 12, 45], [0, 25, 0, 40], [10, 8, 10, 0]]
NAMES = ("A-1", "A-2", "A-3", "A-4")


def listed(header, line="A-{k},{product}", after=""):
    return "\n".join([header, *(line.format(k=k, product=p) for k, p in enumerate(PRODUCTS, 1)), after])


PLAIN = listed("Order,Product")


@pytest.fixture
def week(read, saved):
    return lambda orders, table=TABLE, **options: read(table, jobs=saved(orders, "orders.csv"), **options)


LAYOUTS = {
    "plain": (PLAIN, NAMES),
    "other headings": (listed("WO;Shade;Litres", "A-{k};{product};1.200"), NAMES),
    "the product first": (listed("Colour,Customer,Order no", "{product},Works {k},A-{k}"), NAMES),
    "no header": (listed(""), NAMES),
    "only products": (listed("", "{product}"), None),
    "only products under a heading": (listed("Product", "{product}"), None),
    "only products under a title": (listed("Week 14\n\nProduct", "{product}"), None),
    "products in one line": (",".join(PRODUCTS), None),
    "products and amounts": (listed("Product,Litres", "{product},{k}00"), None),
    "a title": (listed("Week,14\nLine,2\n\nOrder,Product,Qty", "A-{k},{product},5"), NAMES),
    "a title that names a product": (
        listed("Now on the line:,Green\n\nOrder,Product,Qty", "A-{k},{product},5"),
        NAMES,
    ),
    "a total": (listed("Order,Product,Qty", "A-{k},{product},5", "Total,,20"), NAMES),
    "a bare total": (listed("Order,Product,Qty", "A-{k},{product},5", ",,20"), NAMES),
    "a total beside the amounts": (listed("Order,Product,Qty", "A-{k},{product},5", ",Total:,20"), NAMES),
    "a footer": (listed("Order,Product", after="\nPrinted on 3 March"), NAMES),
    "days between the orders": (PLAIN.replace("A-1", "Monday,\nA-1").replace("A-3", "Tuesday,\nA-3"), NAMES),
    "the header again": (PLAIN.replace("A-3", "Order,Product\nA-3"), NAMES),
    "other case and spacing": (PLAIN.replace("Red", " RED "), NAMES),
    "a description too": (listed("Order,Item,Item description", "A-{k},{product},Tin {k}"), NAMES),
    "a row of units": (listed("Order,Product,Qty\n,,kg", "A-{k},{product},5"), NAMES),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_jobs(week, layout):
    text, names = LAYOUTS[layout]
    problem = week(text)
    assert (problem.costs.tolist(), problem.names, problem.source.products) == (COSTS, names, PRODUCTS)


@pytest.mark.parametrize(
    "jobs",
    [
        PRODUCTS,
        pd.Series(PRODUCTS),
        dict(zip(NAMES, PRODUCTS, strict=True)),
        list(zip(NAMES, PRODUCTS, strict=True)),
        [{"id": name, "colour": product} for name, product in zip(NAMES, PRODUCTS, strict=True)],
        pd.DataFrame({"Colour": PRODUCTS, "Litres": [1.5, None, 2, 3]}, index=NAMES),
    ],
)
def test_orders_from_memory(read, jobs):
    assert read(TABLE, jobs=jobs).costs.tolist() == COSTS


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        (PLAIN.replace("Red", "Redd"), ['line 3, column "Product"', '"Redd"', 'Did you mean "Red"']),
        (PLAIN.replace("A-1,Blue", "A-1,Purple"), ["line 2", '"Purple"']),
        (PLAIN.replace("A-1,Blue", "Rush,Purple"), ["line 2", '"Purple"']),
        (PLAIN.replace("White", "Purple"), ["line 5", '"Purple"']),
        (PLAIN.replace("Red", ""), ["line 3", "needs a product"]),
        ("Bleu\nRed\nWhite\n", ['"Bleu"']),
        ("A-1,Purple\nA-2,Red\nA-3,White\n", ['"Purple"']),
        (PLAIN.replace("A-3", "A-1"), ['"A-1" is already']),
        (listed("Order,Body,Lid", "A-{k},{product},Green"), ["--by"]),
        ("Order,Qty\nA-1,5\n", ["--by"]),
        ("Order,Product\n", ["no rows"]),
    ],
)
def test_a_fault_is_named(week, orders, words):
    with pytest.raises(pt.InputError) as caught:
        week(orders)
    assert all(word in str(caught.value) for word in words), caught.value


def test_by_chooses_the_column(week):
    assert week(listed("Order,Body,Lid", "A-{k},Green,{product}"), by="Lid").costs.tolist() == COSTS


def test_a_count_is_not_taken_for_a_numbered_product(week):
    table = "Type,1,2,3\n1,0,5,6\n2,7,0,8\n3,9,4,0\n"
    assert week("No,Type,Qty\n1,3,2\n2,1,1\n3,3,2\n", table).source.products == ["3", "1", "3"]


def test_orders_may_use_the_tables_other_names(week):
    table = "Code,Name,Red,Blue\n701,Red,0,3\n702,Blue,8,0\n"
    assert week("Order,Article\nA,702\nB,701\n", table).costs.tolist() == [[0, 8], [3, 0]]


def test_a_product_may_be_called_total(week):
    assert len(week("Product,Qty\nTotal,1\nFresh,2\n", ",Fresh,Total\nFresh,0,3\nTotal,8,0\n")) == 2


def test_first_may_be_an_order_a_product_or_what_is_on_the_line(week):
    assert week(PLAIN, first="A-3").first == 2
    assert week(PLAIN, first="Red").first == 1
    on_line = week(PLAIN, first="Green")
    assert (on_line.first, on_line.cyclic, on_line.initial.tolist()) == (None, False, [22, 35, 22, 15])
    with pytest.raises(pt.InputError, match='no order for "Green"'):
        week(PLAIN, last="Green")


@pytest.mark.parametrize(
    ("diagonal", "options", "cost"),
    [
        ("5", {}, 5),
        ("5", {"diagonal": "ignore"}, 0),
        ("9999", {}, 0),
        ("99", {"diagonal": "charge"}, 99),
        ("X", {}, 0),
    ],
)
def test_two_orders_of_one_product(week, diagonal, options, cost):
    problem = week(PLAIN, TABLE.replace(",0", f",{diagonal}"), **options)
    assert problem.costs[0, 2] == cost
    assert any("--diagonal" in notice for notice in problem.notices) == (diagonal != "X" and not options)


def test_only_the_changeovers_that_are_needed_must_be_filled_in(week):
    assert week(PLAIN, TABLE.replace("18", "")).costs.tolist() == COSTS
    assert week(PLAIN, TABLE.replace("25", "X")).costs[0, 1] == math.inf
    with pytest.raises(pt.InputError, match='"Blue" to "Red" is blank'):
        week(PLAIN, TABLE.replace("25", ""))
