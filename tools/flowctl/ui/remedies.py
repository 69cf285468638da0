"""The pages' words for each remedy. What stands in quotes is the label of a page or a control."""

from flowctl.i18n import N_
from flowctl.remedies import Remedy

WORDS = {
    Remedy.CHECK_LINE: N_(
        "check the power, the cable, and the Modbus address, speed and parity under "
        '"Address and speed"'
    ),
    Remedy.CHECK_GATEWAY: N_(
        'check the power, the cable, "Modbus address", and the gateway\'s baud rate and parity'
    ),
    Remedy.WAIT_LONGER: N_(
        'if it is slow, raise "Wait for a reply, s", and otherwise set it to pass bytes '
        "on and use socket:// in place of tcp://"
    ),
    Remedy.SEE_STATUS: N_('open "Live values"'),
    Remedy.SEE_DISPLAY: N_('see its display, and open "Live values"'),
    Remedy.SEE_ALARMS: N_('see the device\'s alarms under "Live values", and download again'),
    Remedy.SEE_PARTS: N_('open "Raw inputs"'),
    Remedy.SET_CLOCK: N_('set its time under "Clock and passwords"'),
    Remedy.FLASH: N_('open "Flashing", and flash the board'),
    Remedy.ADD_TABLE: N_('add it under "Site file", and then open "Flashing"'),
    Remedy.RENEW_ZONE: N_(
        'if the law has changed, open the seal and send the site file again, under "Flashing"'
    ),
    Remedy.NAME_DRIVER: N_("name a copy of micropython-lib, or a folder with that file"),
    Remedy.COPY_DRIVER: N_(
        "name a copy of https://github.com/micropython/micropython-lib under "
        '"If this PC has never been on the internet"'
    ),
    Remedy.READ_ANALYSIS: N_('the page "Gas passport" gives a composition without that error'),
    Remedy.OTHER_FOLDER: N_("rename this folder in the file manager, and download again"),
    Remedy.NEW_FOLDER: N_("keep this folder under another name, and download again"),
    Remedy.NAME_DOWNLOAD: N_("name a folder of downloaded archives"),
    Remedy.CONFIRM_KEY: N_(
        "compare it with the device's display, and use \"Confirm the key\" on the report's page"
    ),
    Remedy.ADD_STATION: N_('add one under "Stations"'),
    Remedy.NAME_RUN: N_('a run\'s own composition is under "Site file"'),
    Remedy.ORDER_PERIOD: N_("put its first day first"),
    Remedy.LIST_ADJUSTMENTS: N_('open "Adjustments" again'),
}
