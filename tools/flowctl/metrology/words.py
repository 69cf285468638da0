"""The names of a budget's sources and results, in English and Russian."""

from flowctl.documents.wording import Wording
from flowctl.metrology.choking import DIP_RATIOS, MOST_RATIO, ChokeTest

RESULT_NAMES = (
    ("Mass", "Масса"),
    ("Standard volume", "Объём при стандартных условиях"),
    ("Actual volume", "Объём при рабочих условиях"),
)
CHANNELS = ("pressure", "temperature", "barometer", "standard_density", "density")

# The sources of a heat circuit's error, each with the quantity of its limit.
HEAT_SOURCES = {
    "flow": ("Flow", "Расход", "percent"),
    "pressure": ("Pressure", "Давление", "pressure_difference"),
    "temperature": ("Temperature", "Температура", "temperature_difference"),
    "dryness": ("Dryness", "Степень сухости", "percent"),
    "enthalpy": ("Equation of enthalpy", "Уравнение энтальпии", "percent"),
    "density": ("Equation of density", "Уравнение плотности", "percent"),
    "summation": ("Sum by cycles", "Замена интеграла суммой по циклам", "time"),
    "cold_water": ("Cold water", "Холодная вода", "temperature_difference"),
}

_SOURCES = {
    "area": ("Throat area", "Площадь горловины"),
    "cd": ("Discharge coefficient", "Коэффициент расхода"),
    "cd_area": ("Calibrated Cd·A", "Cd·A по калибровке"),
    "c_star": ("Critical flow function", "Функция критического расхода"),
    "pressure": ("Pressure", "Давление"),
    "temperature": ("Temperature", "Температура"),
    "barometer": ("Barometer", "Барометр"),
    "atmosphere": ("entered atmospheric pressure", "введённое атмосферное давление"),
    "standard_density": ("Standard density", "Плотность при стандартных условиях"),
    "density": ("Density", "Плотность"),
    "standard_z": ("Z at standard conditions", "Z при стандартных условиях"),
    "z": ("Z at the inlet", "Z на входе"),
    "viscosity": ("Viscosity", "Вязкость"),
    "densitometer_place": ("Densitometer's place (9.10)", "Место установки плотномера (9.10)"),
    "estimated_composition": ("Estimated composition", "Оценка состава по паспорту"),
    "passport_density": ("Passport's density", "Плотность по паспорту"),
    "natural_gas": ("Natural gas", "Природный газ"),
    "air": ("Dry air", "Сухой воздух"),
    "atmospheric_air": ("Atmospheric air", "Атмосферный воздух"),
    "steam": ("Steam", "Водяной пар"),
    "neopentane": ("Neopentane", "Неопентан"),
    "methane": ("Methane", "Метан"),
    "nitrogen": ("Nitrogen", "Азот"),
    "carbon_dioxide": ("Carbon dioxide", "Диоксид углерода"),
    "ethane": ("Ethane", "Этан"),
    "propane": ("Propane", "Пропан"),
    "isobutane": ("Isobutane", "Изобутан"),
    "n_butane": ("n-Butane", "н-Бутан"),
    "isopentane": ("Isopentane", "Изопентан"),
    "n_pentane": ("n-Pentane", "н-Пентан"),
    "hexane": ("Hexane", "Гексан"),
    "heptane": ("Heptane", "Гептан"),
    "octane": ("Octane", "Октан"),
    "nonane": ("Nonane", "Нонан"),
    "decane": ("Decane", "Декан"),
    "hydrogen": ("Hydrogen", "Водород"),
    "oxygen": ("Oxygen", "Кислород"),
    "carbon_monoxide": ("Carbon monoxide", "Оксид углерода"),
    "water": ("Water", "Вода"),
    "hydrogen_sulfide": ("Hydrogen sulfide", "Сероводород"),
    "helium": ("Helium", "Гелий"),
    "argon": ("Argon", "Аргон"),
}


def source_name(key: str, t: Wording) -> str:
    return t(*_SOURCES.get(key, (key, key)))


def part_name(link: str, cause: str, t: Wording) -> str:
    """Of a part of a channel's uncertainty. The link's and the influence's names are the user's."""
    if link == "atmosphere":
        return source_name(link, t)
    name = link.replace("barometer: ", t("barometer: ", "барометр: "), 1)
    return f"{name}: {cause}" if cause else name


def choke_warnings(test: ChokeTest, t: Wording) -> list[str]:
    low, high = (t.decimal(str(ratio)) for ratio in DIP_RATIOS)
    cases = (
        (
            test.departure is None,
            "Cd never left its level, so the true limit may be higher.",
            "Cd не вышел из полосы, поэтому действительный предел может быть выше.",
        ),
        (
            test.limit > MOST_RATIO + 1e-6,
            "Annex A knows no limit above 0.98, so that is the one stated.",
            "По приложению А предел не превышает 0,98, поэтому указано это значение.",
        ),
        (
            test.sags,
            "Cd falls steadily; the limit is where the fall outgrows its uncertainty.",
            "Cd плавно снижается; предел взят там, где снижение превышает неопределённость.",
        ),
        (
            test.recovers,
            "Cd comes back after a dip; the limit is the first drop.",
            "После провала Cd возвращается; предел взят по первому снижению.",
        ),
        (
            test.may_hide_a_dip,
            f"The steps between {low} and {high} are wide enough to hide a dip at low Re.",
            f"Шаги между {low} и {high} велики и могут скрыть провал при малых Re.",
        ),
    )
    return [t(english, russian) for holds, english, russian in cases if holds]
