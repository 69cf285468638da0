"""Where each released name has gone.

Modules and classes are given by today's names, except for the one name that a line replaces.
When a name moves again, correct the lines that lead to it.
"""

# Old module: new module.
MODULES = {
    "flowctl.i18n.__main__": "flowctl.upkeep.translations",
    "flowcomputer.config.adoption": "flowcomputer.config.commit",
    "flowcomputer.config.schema.believable": "flowcomputer.config.schema.validity",
    "flowcomputer.fluids.recipe": "flowcomputer.fluids.table_spec",
    "flowcomputer.modules": "flowcomputer.heap",
    "flowcomputer.ports.halves": "flowcomputer.ports.latch",
    "flowcomputer.ports.loans": "flowctl.compat.memory",
    "flowcomputer.records.attesting": "flowcomputer.records.signing_job",
    "flowcomputer.records.books": "flowcomputer.records.storage",
    "flowcomputer.records.notary": "flowcomputer.records.signer",
    "flowcomputer.records.roster": "flowcomputer.records.run_slots",
    "flowcomputer.records.sheets": "flowcomputer.records.statistics",
    "flowcomputer.runs.patch": "flowcomputer.runs.interpolation",
    "flowctl.alarm_advice": "flowctl.text.alarm_advice",
    "flowctl.analyses": "flowctl.gases.analyses",
    "flowctl.audit": "flowctl.billing.audit",
    "flowctl.audit.laws": "flowctl.site.laws",
    "flowctl.binary32": "flowctl.toolchain.binary32",
    "flowctl.board_page": "flowctl.upkeep.board_page",
    "flowctl.boards": "flowctl.toolchain.boards",
    "flowctl.bundle": "flowctl.toolchain.bundle",
    "flowctl.capacity": "flowctl.site.capacity",
    "flowctl.device.maps": "flowctl.upkeep.register_maps",
    "flowctl.display_driver": "flowctl.toolchain.display_driver",
    "flowctl.docgen": "flowctl.upkeep.docgen",
    "flowctl.flash_plan": "flowctl.device.flash_plan",
    "flowctl.flashing": "flowctl.device.flashing",
    "flowctl.freezing": "flowctl.toolchain.freezing",
    "flowctl.headings": "flowctl.text.headings",
    "flowctl.html": "flowctl.compat.html",
    "flowctl.html.charts": "flowctl.compat.html_charts",
    "flowctl.html.wording": "flowctl.compat.wording",
    "flowctl.i18n.firmware": "flowctl.device.old_refusals",
    "flowctl.i18n.sources": "flowctl.upkeep.messages",
    "flowctl.i18n.survey": "flowctl.upkeep.translations",
    "flowctl.install": "flowctl.device.install",
    "flowctl.keyring": "flowctl.billing.records.keyring",
    "flowctl.linking": "flowctl.toolchain.linking",
    "flowctl.manual": "flowctl.text.manual",
    "flowctl.micropython_shim": "flowctl.toolchain.micropython_shim",
    "flowctl.packing": "flowctl.toolchain.packing",
    "flowctl.proving": "flowctl.metrology.proving",
    "flowctl.provision": "flowctl.site.provision",
    "flowctl.psychro": "flowctl.metrology.psychro",
    "flowctl.records": "flowctl.billing.records",
    "flowctl.repl": "flowctl.device.repl",
    "flowctl.report": "flowctl.billing.report",
    "flowctl.report.logs": "flowctl.billing.records.logs",
    "flowctl.report.as_html": "flowctl.documents.as_html",
    "flowctl.report.as_pdf": "flowctl.documents.as_pdf",
    "flowctl.report.as_xlsx": "flowctl.documents.as_xlsx",
    "flowctl.report.blocks": "flowctl.documents.blocks",
    "flowctl.report.charts": "flowctl.compat.report_charts",
    "flowctl.selftest": "flowctl.device.selftest",
    "flowctl.sim.dozing": "flowctl.sim.fast_forwarding",
    "flowctl.site.doubts": "flowctl.site.warnings",
    "flowctl.site.reference": "flowctl.upkeep.site_reference",
    "flowctl.terminal": "flowctl.text.terminal",
    "flowctl.textfiles": "flowctl.text.textfiles",
    "flowctl.times": "flowctl.text.times",
    "flowctl.ui.links": "flowctl.fleet.links",
    "flowctl.ui.stations": "flowctl.fleet.stations",
    "flowctl.units": "flowctl.text.units",
}

# For each module, old name: new name. `Class.old` is a method or an attribute, and its new name may
# be a path from the instance, such as `storage.clock`. `module:name` is in another module. A name
# with no successor leads to an adapter, in a module of this package.
NAMES = {
    "flowcomputer.config.access": {"Session.open": "authenticate"},
    "flowcomputer.config.commit": {"commit": "make"},
    "flowcomputer.config.editing": {"change": "flowctl.compat.memory:change"},
    "flowcomputer.config.opening": {"open_books": "open_storage"},
    "flowcomputer.config.schema": {"unload": "flowctl.compat.memory:unload_schema"},
    "flowcomputer.fluids.aga8_data": {
        name: f"flowctl.compat.aga8_tables:{name}"
        for name in ("COMPONENTS", "HEAT_CAPACITY", "PAIRS", "TERMS")
    },
    "flowcomputer.fluids.table_spec": {"RECIPE": "SPEC"},
    "flowcomputer.heap": {"unload": "flowctl.compat.memory:unload"},
    "flowcomputer.inputs.quality": {"Judge": "Validator"},
    "flowcomputer.inputs.source": {"Source.judge": "validator"},
    "flowcomputer.outputs": {"NOTE": "flowctl.compat.notes:PULSES"},
    "flowcomputer.panel.menus.entry": {"Group": "flowctl.compat.panel:Group"},
    "flowcomputer.panel.menus.settings": {
        "open_page": "flowcomputer.panel.menus.constants:open_page",
    },
    "flowcomputer.panel.menus": {
        "close": "flowctl.compat.memory:close_menus",
        "crowded": "flowctl.compat.memory:crowded",
        "forget_pages": "flowctl.compat.memory:forget_pages",
        "put_words_away": "flowcomputer.panel.text:put_away",
    },
    "flowcomputer.readout": {"Readout.tallies": "totalizers"},
    "flowcomputer.records.adding": {"TO_SHEET": "TO_STATS"},
    "flowcomputer.records.counters": {"Tally": "Totalizer"},
    "flowcomputer.records.ledger": {"Ledger.note": "flowctl.compat.notes:note"},
    "flowcomputer.records.notes": {
        "Notes.__contains__": "flowctl.compat.notes:contains",
        "Notes.__getitem__": "flowctl.compat.notes:item",
        "Notes.__setitem__": "flowctl.compat.notes:set_item",
        "Notes.get": "flowctl.compat.notes:get",
        "Notes.pop": "flowctl.compat.notes:pop",
        "Notes.setdefault": "flowctl.compat.notes:setdefault",
    },
    "flowcomputer.records.signer": {"Notary": "StatementSigner"},
    "flowcomputer.records.signing_job": {"Attestation": "SigningJob"},
    "flowcomputer.records.storage": {
        "Books": "Storage",
        "Storage.notary": "signer",
        "Storage.notice": "flowctl.compat.notes:notice",
    },
    "flowcomputer.runs.gas": {"Gas.order": "pending", "Gas.recipe": "spec"},
    "flowcomputer.runs.interpolation": {"Patch": "InterpolationCell"},
    "flowcomputer.station": {"Station.books": "storage", "Station.tallies": "totalizers"},
    "flowctl.toolchain.boards": {"doubts": "flowctl.site.fitting:check"},
    "flowctl.upkeep.docgen": {"table": "flowctl.text.markdown:table"},
    "flowctl.commands.calc": {
        "Result": "flowctl.metrology.calc:Result",
        "State": "flowctl.metrology.calc:State",
    },
    "flowctl.metrology.budget": {"Model": "flowctl.metrology.nozzle_budget:NozzleModel"},
    "flowctl.metrology.method": {"condensation": "flowctl.site.condensation:warnings"},
    "flowctl.sim.fake.pico": {
        name: f"flowctl.sim.fake.processor:{name}"
        for name in ("Clock", "LONGEST_ERASE_US", "Reset", "TYPICAL_ERASE_US")
    },
    "flowctl.billing.records.window": {"Calendar.offset": "zone.standard"},
    "flowctl.billing.records.tables": {"printable": "flowctl.text.textfiles:printable"},
    "flowctl.billing.report": {"Wording": "flowctl.compat.wording:Wording"},
    "flowctl.billing.report.parameters": {"NAMES": "flowctl.compat.documents:KEY_NAMES"},
    "flowctl.billing.report.words": {"NAMES": "flowctl.compat.documents:RECORD_NAMES"},
    "flowctl.compat.html": {
        "LANGUAGES": "flowctl.i18n:LANGUAGES",
        "Wording": "flowctl.compat.wording:Wording",
        "environment": "flowctl.compat.documents:environment",
        "language_option": "flowctl.commands._documents:own_language_option",
        "render": "flowctl.compat.documents:render",
        "save": "flowctl.compat.documents:save",
    },
    "flowctl.metrology.documents": {
        "choke_test": "flowctl.compat.documents:choke_test",
        "heat": "flowctl.compat.documents:heat",
        "uncertainty": "flowctl.compat.documents:uncertainty",
    },
    "flowctl.metrology.proving.protocol": {"document": "flowctl.compat.documents:protocol"},
    "flowctl.metrology.words": {
        "HEAT_SOURCES": "flowctl.compat.documents:HEAT_SOURCES",
        "RESULT_NAMES": "flowctl.compat.documents:RESULT_NAMES",
    },
    "flowctl.ui.draft": {"Field.default": "flowctl.compat.editor:default"},
    "flowctl.ui.pages.editor": {"Verdict": "flowctl.compat.editor:Verdict"},
    "flowctl.ui.words": {
        "KEY": "flowctl.site.key_names:KEY",
        "wording": "flowctl.compat.wording:spoken",
    },
    "flowctl.gases.analyses.names": {"RUSSIAN": "flowctl.compat.component_names:RUSSIAN"},
    "flowctl.i18n": {"from_firmware": "flowctl.device.old_refusals:from_firmware"},
    "flowctl.sim.fast_forwarding": {"doze": "skip_idle"},
    "flowctl.site.warnings": {"of": "warnings_of"},
}

# For each module, old argument: new argument, in all its public functions and methods.
ARGUMENTS = {
    "flowctl.billing.records.window": {"offset": "zone"},
    "flowctl.text.times": {"utc_offset": "zone"},
    "flowcomputer.config.commit": {"books": "storage"},
    "flowcomputer.config.lockout": {"books": "storage"},
    "flowcomputer.config.opening": {"books": "storage"},
    "flowcomputer.fluids.estimate": {"order": "spec"},
    "flowcomputer.fluids.gas_table": {"order": "spec"},
    "flowcomputer.fluids.table_spec": {"order": "spec"},
    "flowcomputer.ports.fetching": {"books": "storage"},
    "flowcomputer.records.adding": {"sheets": "hour"},
    "flowcomputer.records.closing": {"sheet": "stats"},
    "flowctl.gases.pure": {"order": "spec"},
}

# These use MicroPython's clock, and a module that a script may import now imports them.
NEED_TICKS = ("flowcomputer.clock", "flowcomputer.drivers.keys", "flowcomputer.records.journal")
