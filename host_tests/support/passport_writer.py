"""Writes one gas as many laboratories would, each of them truly."""

import csv
import io

import openpyxl

from host_tests.support.iso6976_reference import ROWS, properties

GAS = {
    "methane": 90.112, "ethane": 3.614, "propane": 1.027, "isobutane": 0.153, "n_butane": 0.198,
    "isopentane": 0.041, "n_pentane": 0.033, "hexane": 0.09, "heptane": 0.045, "octane": 0.015,
    "ethylene": 0.62, "benzene": 0.04, "nitrogen": 2.837, "carbon_dioxide": 1.154, "helium": 0.021,
}  # fmt: skip
# In English; in Russian, and its genitive; and the formulas.
NAMES = {
    "methane": ("Methane", "метан", "метана", "CH4|C1"),
    "ethane": ("Ethane", "этан", "этана", "C2H6|C2"),
    "propane": ("Propane", "пропан", "пропана", "C3H8|C3"),
    "isobutane": ("iso-Butane", "изо-бутан", "изобутана", "i-C4H10|iC4"),
    "n_butane": ("n-Butane", "норм-бутан", "н-бутана", "n-C4H10|nC4"),
    "isopentane": ("i-Pentane", "и-пентан", "изопентана", "i-C5H12|iC5"),
    "n_pentane": ("Normal pentane", "н-пентан", "н-пентана", "n-C5H12|nC5"),
    "hexane": ("n-Hexane", "гексаны", "гексанов", "C6H14|C6"),
    "heptane": ("Heptanes", "гептаны", "гептанов", "C7H16|C7"),
    "octane": ("Octanes", "октаны", "октанов", "C8H18|C8"),
    "ethylene": ("Ethylene", "этилен", "этилена", "C2H4"),
    "benzene": ("Benzene", "бензол", "бензола", "C6H6"),
    "nitrogen": ("Nitrogen", "азот", "азота", "N2|N₂"),
    "carbon_dioxide": ("Carbon dioxide", "диоксид углерода", "углекислого газа", "CO2|CO₂"),
    "helium": ("Helium", "гелий", "гелия", "He"),
}
# The spellings in each language, by the percent in one unit.
SHARES = {
    1: ("%|mol %|mole percent|% mol|cmol/mol", "%|% мол.|мол. %|мольн. %"),
    100: ("mol/mol|mole fraction|kmol/kmol", "доли ед.|д. ед.|моль/моль|доли единицы"),
    1e-4: ("ppm|µmol/mol", "ppm|млн⁻¹"),
}
BY = {
    "M": ("mass %|wt %|% w/w|% m/m|% (m/m)|g/100g", "% масс.|масс. %|ω, %|г/100 г"),
    "z": ("vol %|% v/v|% (V/V)", "% об.|об. %|φ, %"),
}
# The same in a footnote, under shares that have only "%".
BY_FOOTNOTE = {
    "M": (
        "Note: all results are in percent by weight|Composition is given on a mass basis",
        "Примечание: состав указан в массовых долях|Результаты выражены в процентах по массе",
    ),
    "z": ("Composition in percent by volume", "Состав указан в объемных долях"),
}
# Conditions at which no figure is given.
ROOMS = (
    "Test conditions: 20 °C, 98.5 kPa|Ambient temperature 15 °C|Laboratory: 22 °C, 99.1 kPa",
    "Условия проведения испытаний: температура 22 °С, давление 99,1 кПа, влажность 45 %"
    "|Условия в лаборатории: температура 20 °С, давление 98,5 кПа|Проба отобрана при 0 °С",
)
DENSITIES = {
    1: ("kg/m3|kg/m³|g/l|kg·m⁻³", "кг/м3|кг/м³|г/дм³|кг/куб. м"),
    16.018463: ("lb/ft3",) * 2,
}
HEATS = {
    1: ("MJ/m3|MJ/m³", "МДж/м3|МДж/м³"),
    3.6: ("kWh/m3", "кВт·ч/м³"),
    4.1868e-3: ("kcal/m3", "ккал/м3"),
    1e-3: ("kJ/m3", "кДж/м³"),
    0.03725895: ("Btu/ft3",) * 2,
}
QUANTITIES = {
    "density": ("Density|Gas density|Standard density", "Плотность|Плотность газа"),
    "relative_density": ("Relative density|Specific gravity", "Относительная плотность по воздуху"),
    "gross": (
        "Gross calorific value|Higher heating value|GCV|Superior calorific value",
        "Теплота сгорания высшая|Высшая объемная теплота сгорания",
    ),
    "net": (
        "Net calorific value|Lower heating value|LHV",
        "Теплота сгорания низшая|Низшая теплотворная способность",
    ),
}
# Rows that are no part of the gas.
EXTRAS = (
    [("H2S", "mg/Sm3", "0.18"), ("Water", "lb/MMscf", "4"), ("Total sulfur", "gr/100 scf", "0.3"),
     ("Water dew point", "°C", "-21.4"), ("Sampling pressure", "MPa", "1.2")],
    [("Сероводород", "г/м³", "0.0012"), ("Вода", "мг/нм3", "35"), ("Кислород", "%", "менее 0.005"),
     ("Температура точки росы", "°С", "-21.4"), ("Температура газа в точке отбора", "°С", "6.0")],
)  # fmt: skip


class Writer:
    """One file. `short` leaves out the hydrocarbons."""

    def __init__(self, rng, short):
        self.rng, self.short, self.russian = rng, short, rng.random() < 0.5
        self.heats = rng.choice([["gross"], ["net"], ["gross", "net"]])
        self.comma = self.russian or rng.random() < 0.2
        self.notes, self.rows, self.heading = [], [], None
        self.choose_conditions()

    def choose_conditions(self):
        rng = self.rng
        self.metering = rng.choice([0, 15, 15.55, 20, 20])
        self.combustion = 15.55 if self.metering == 15.55 else rng.choice([25, 25, 15, 0, 20])
        self.kilopascals = 101.56 if self.metering == 15.55 and rng.random() < 0.5 else 101.325

    def pick(self, spellings):
        return self.rng.choice(spellings[self.russian].split("|"))

    def number(self, value, digits=6):
        text = f"{value:.{digits}g}"
        return text.replace(".", ",") if self.comma else text

    def name(self, component):
        english, russian, genitive, formulas = NAMES[component]
        formula = self.rng.choice(formulas.split("|"))
        return self.pick(
            (
                f"{english}|{formula}|{english} ({formula})|{english} content in the gas",
                f"{russian}|{formula}|{russian} ({formula})|Содержание {genitive} в газе",
            )
        )

    def shares(self):
        basis = None if self.short else self.rng.choice([None, None, None, "M", "z"])
        sizes = {name: {"M": ROWS[name]["M"], "z": 1 - ROWS[name]["s_20"] ** 2} for name in GAS}
        amounts = {name: x * sizes[name].get(basis, 1) for name, x in GAS.items()}
        percent = {name: 100 * x / sum(amounts.values()) for name, x in amounts.items()}
        labels = {name: self.name(name) for name in GAS}
        if self.short:
            percent = {name: percent[name] for name in ("nitrogen", "carbon_dioxide")}
        elif not basis and self.rng.random() < 0.3:
            percent["hexane"] += percent.pop("heptane") + percent.pop("octane")
            labels["hexane"] = self.rng.choice(["C6+ 60/30/10", "C6+ (60:30:10)"])
        usual, mixed = self.rng.choice([1, 1, 100]), self.rng.random() < 0.3
        place = self.rng.choice(["row", "row", "footnote", "heading"]) if basis else "row"
        if place == "footnote":
            self.notes.append(self.pick(BY_FOOTNOTE[basis]))
        if place == "heading":
            self.heading = self.pick(BY[basis])
        if not self.short and self.rng.random() < 0.2:
            labels["methane"] += self.pick((" (by difference)| (balance)", " (по разности)"))
        for name, value in percent.items():
            size = 1 if basis else self.rng.choice(list(SHARES)) if mixed else usual
            unit = self.pick(BY[basis] if basis else SHARES[size])
            yield labels[name], unit if place == "row" else "%", self.number(value / size, 7)

    def temperature(self, celsius):
        if celsius == 15.55:
            return self.rng.choice(["60 °F", "60F"])
        kelvins = self.number(273.15 + celsius)
        return self.pick(
            (
                f"{celsius} °C|{celsius}°C|{celsius} C|{celsius} deg C|{kelvins} K",
                f"{celsius} °C|{celsius}°С|{celsius} ºС|{celsius} град. С|{kelvins} К",
            )
        )

    def conditions(self, burnt):
        metered, lit = self.temperature(self.metering), self.temperature(self.combustion)
        if burnt and self.combustion != 25:
            forms = [
                f"combustion at {lit}, metering at {metered}"
                f"|at {lit} combustion, {metered} metering",
                f"сгорание при {lit}, измерение объема при {metered}",
            ]
            if self.metering != 15.55:
                forms = [f"{each}|({self.combustion}/{self.metering} °C)" for each in forms]
            text = self.pick(forms)
        elif self.russian and self.metering in (0, 20) and self.rng.random() < 0.4:
            named = {
                0: "при нормальных условиях|при н. у.",
                20: "при стандартных условиях|при ст. усл.",
            }
            return self.rng.choice(named[self.metering].split("|"))
        else:
            text = self.pick(
                (f"at {metered}|@ {metered}|({metered})", f"при {metered}|({metered})")
            )
        if self.kilopascals != 101.325:
            return f"{text} {self.pick(('and', 'и'))} {self.number(14.73)} psia"
        one = self.number(101.325)
        return text + self.pick((f"| and {one} kPa| and 1 atm", f"| и {one} кПа| и 760 мм рт. ст."))

    def whole_file(self):
        """Gives the conditions of every figure, in a footnote or in rows of their own."""
        plain = self.combustion == 25 and self.kilopascals == 101.325
        if (self.metering, self.combustion) == (15, 15) and not self.russian:
            self.notes.append("All values at ISO standard conditions")
        elif plain and self.metering == 0 and self.rng.random() < 0.5:
            self.notes.append(self.pick(("All figures per Nm3", "Все значения даны на нм³")))
        elif plain and self.rng.random() < 0.5:
            label = self.pick(("Ref. temp.|T ref|Base temperature", "Температура приведения"))
            unit, zero = self.rng.choice([("°C", 0), ("K", 273.15)])
            self.rows.append((label, unit, self.number(self.metering + zero)))
        else:
            title = self.pick(("Reference conditions:", "Условия:"))
            self.notes.append(f"{title} {self.conditions(True)}")

    def figures(self):
        place = self.rng.choice(["row"] * 4 + ["file", "file", "marks"])
        if place == "file":
            self.whole_file()
        density = "relative_density" if self.rng.random() < 0.15 else "density"
        for count, key in enumerate((density, *self.heats), 1):
            if place == "marks":
                self.choose_conditions()
            true = properties(GAS, self.combustion, self.metering, self.kilopascals)
            units = {1: ("", "")} if key == "relative_density" else HEATS
            size, spellings = self.rng.choice(
                list((DENSITIES if key == "density" else units).items())
            )
            unit = self.pick(spellings)
            if "ft3" in unit and self.metering != 15.55:
                size, unit = 1, "kg/m3" if key == "density" else "MJ/m3"
            where = "" if place == "file" else " " + self.conditions(key in ("gross", "net"))
            if key in ("gross", "net") and self.rng.random() < 0.1:
                size, unit = true["density"], self.pick(("MJ/kg", "МДж/кг"))
                where = f" {self.pick(('at', 'при'))} {self.temperature(self.combustion)}"
            if place == "marks":
                self.notes.append("*" * count + where)
                where = "*" * count
            yield self.pick(QUANTITIES[key]) + where, unit, self.number(true[key] / size)

    def content(self):
        extras = self.rng.sample(EXTRAS[self.russian], self.rng.randrange(4))
        extras = [(a, b, c.replace(".", ",") if self.comma else c) for a, b, c in extras]
        parts = [list(self.shares()), list(self.figures())]
        self.rng.shuffle(parts)
        if self.rng.random() < 0.3:
            self.notes.append(self.pick(ROOMS))
        return self.laid_out([*parts[0], *parts[1], *self.rows, *extras], self.notes)

    def laid_out(self, rows, notes):
        heads = self.pick(("Component,Unit,Value,Limit", "Показатель,Ед. изм.,Значение,Норма"))
        name, unit, value, norm = heads.split(",")
        layout = self.rng.choice([0, 4]) if self.heading else self.rng.randrange(7)
        value = self.heading or value
        if layout == 0:
            table = [[name, unit, value], *rows]
        elif layout == 1:
            table = [[a, c, b] for a, b, c in rows]
        elif layout == 2:
            table = [[f"{a}, {b}".strip(", "), c] for a, b, c in rows]
        elif layout == 3:
            table = [[a, f"{c} {b}".strip()] for a, b, c in rows]
        elif layout == 4:
            free = self.pick(("not specified", "не нормируется"))
            numbered = [[str(n), a, b, free, c] for n, (a, b, c) in enumerate(rows, 1)]
            table = [["№", name, unit, norm, value], *numbered]
        elif layout == 5:
            date = self.pick(("Date", "Дата")), "", "01.03.2026"
            table = list(zip(date, *rows, strict=True))
        else:
            form = self.rng.choice(["{0} {2} {1}", "{0}, {1}: {2}", "{0} = {2} {1}"])
            return "\n".join([*(form.format(*row) for row in rows), *notes])
        title = [[self.pick(("Certificate of analysis", "Паспорт качества газа"))]]
        return self.saved([*title * self.rng.randrange(2), *table, *([each] for each in notes)])

    def saved(self, table):
        if self.rng.random() < 0.05:
            book = openpyxl.Workbook()
            for row in table:
                book.active.append(row)
            book.save(data := io.BytesIO())
            return data.getvalue()
        csv.writer(text := io.StringIO(), delimiter=self.rng.choice(";;\t,")).writerows(table)
        return text.getvalue().encode(self.rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
