// An RP2350 whose surroundings are in the parent process: see ../pico2.py.
//
// The two take turns, a line of JSON each. This side sends the events since its last turn, each
// [nanoseconds, name, ...arguments]. The parent sends [orders, when to stop next, answer], where the
// answer is to the last event. So this side waits only where the processor needs an answer.
'use strict';

const fs = require('node:fs');
const { RP2350, USBCDC } = require('rp2350js');
const fix = require('./peripherals.js');
const { Processor } = require('./processor.js');

const CYCLE_NS = 1e9 / fix.SYSTEM_HERTZ;
const PROGRAM_NS = 400_000; // a page of 256 bytes
const USB_POLL_NS = 1_000_000;
const PIO_CYCLES_ASLEEP = 32; // enough for a state machine to get to its next wait
const FRAM_WRITES = [0x02, 0x06]; // the commands to which it answers nothing

const input = Buffer.alloc(1 << 16);

function readLine() {
  let line = '';
  while (!line.endsWith('\n')) {
    const count = fs.readSync(0, input);
    if (!count) process.exit();
    line += input.latin1Slice(0, count);
  }
  return JSON.parse(line);
}

class Board {
  constructor({ serial, selects, framSelect }) {
    Object.assign(this, { serial, selects, framSelect });
    this.flash = Buffer.alloc(4 << 20, 0xff);
    this.levels = [];
    this.events = [];
    this.chance = serial;
    this.eraseNs = this.stopAt = 0;
    this.powerOn(0);
  }

  get now() {
    return this.epoch + this.chip.clock.nanos;
  }

  tell(...event) {
    this.events.push([Math.ceil(this.now), ...event]);
  }

  ask(...event) {
    this.tell(...event);
    const line = Buffer.from(`${JSON.stringify(this.events.splice(0))}\n`);
    for (let at = 0; at < line.length; ) at += fs.writeSync(1, line, at);
    const [orders, stopAt, answer] = readLine();
    this.stopAt = stopAt;
    for (const [name, ...values] of orders) this[name](...values);
    if (orders.length) this.wakeMachines();
    return answer;
  }

  // The parent's orders.

  load(offset, base64) {
    const data = Buffer.from(base64, 'base64');
    for (const flash of [this.flash, this.chip.flash]) flash.set(data, offset);
  }

  setEraseTime(ns) {
    this.eraseNs = ns;
  }

  setPin(gpio, level) {
    if (this.levels[gpio] !== level) this.chip.gpio[gpio].setInputValue(level);
    this.levels[gpio] = level;
  }

  receive(number, byte) {
    this.chip.uart[number].feedByte(byte);
  }

  writeUsb(bytes) {
    this.toUsb = this.toUsb.concat(bytes);
    this.feedUsb();
  }

  // The package cannot reset a chip, so a new one is made.
  powerOn(at) {
    const chip = (this.chip = new RP2350({ coreArch: 'arm' }));
    this.epoch = at;
    this.stalledUntil = 0;
    this.bitten = false;
    chip.logger = { debug() {}, info() {}, warn() {}, error() {} };
    chip.flash.set(this.flash);
    chip.watchdog.onWatchdogTrigger = () => (this.bitten = true);
    this.processor = new Processor(chip);
    fix.correctClocks(chip);
    fix.correctPinInterrupts(chip);
    fix.countPwmEdges(chip);
    this.wakeMachines = fix.timeSlowMachines(chip);
    fix.standInForCore1(chip);
    fix.giveIdentity(chip, this.serial, () => {
      this.chance = Math.imul(this.chance, 1664525) + 1013904223;
      return this.chance >>> 31;
    });
    this.joinFlash();
    this.joinPins();
    this.joinBuses();
    this.joinUsb();
  }

  joinFlash() {
    const write = (offset, data, ns) => {
      const base64 = Buffer.from(data).toString('base64');
      this.load(offset, base64);
      this.tell('flash', offset, base64);
      if (this.eraseNs) this.stalledUntil = this.now + ns;
    };
    this.processor.replace('RE', (offset, size) =>
      write(offset, Buffer.alloc(size, 0xff), (this.eraseNs * size) / 4096),
    );
    this.processor.replace('RP', (offset, source, size) => {
      const old = this.chip.flash.subarray(offset, offset + size);
      const data = old.map((byte, i) => byte & this.chip.readUint8(source + i));
      write(offset, data, (PROGRAM_NS * size) / 256);
    });
  }

  joinPins() {
    const { chip } = this;
    let selectMoved = false; // so MISO may have, and the parent has not said yet
    this.levels.forEach((level, gpio) => chip.gpio[gpio].setInputValue(level));
    chip.gpio.forEach((pin, gpio) =>
      pin.addListener((state) => {
        if (gpio === this.framSelect) this.framCommand = state ? undefined : null;
        if (!this.selects.includes(gpio)) return this.ask('pin', gpio, state);
        selectMoved = true;
        return this.tell('pin', gpio, state);
      }),
    );
    const { gpioValues } = chip;
    chip.gpioValues = (first) => {
      if (selectMoved) this.ask('time');
      selectMoved = false;
      return gpioValues.call(chip, first);
    };
  }

  joinBuses() {
    const { chip } = this;
    const [spi] = chip.spi;
    this.framCommand = undefined;
    fix.timeSpi(chip, spi, (bytes) => {
      const hertz = spi.clockFrequency;
      const mode = 2 * !!(spi.control0 & 0x40) + !!(spi.control0 & 0x80);
      if (this.framCommand === null) [this.framCommand] = bytes;
      if (!FRAM_WRITES.includes(this.framCommand)) return this.ask('spi', mode, hertz, bytes);
      this.tell('spi', mode, hertz, bytes);
      return bytes.map(() => 0xff);
    });
    fix.timeI2c(chip, chip.i2c[0], {
      present: (address) => this.ask('i2c_present', address),
      write: (address, bytes) => this.tell('i2c_write', address, bytes),
      read: (address) => this.ask('i2c_read', address),
    });
    chip.uart.forEach((uart, number) => {
      const LINE_CONTROL = 0x2c; // written last, to make a new baud rate count
      fix.timeUart(chip, uart, (byte) => this.ask('sent', number, byte));
      fix.intercept(uart, {
        write: (at, value) =>
          void (at === LINE_CONTROL && this.tell('uart', number, uart.baudRate, value)),
      });
    });
  }

  joinUsb() {
    const cdc = new USBCDC(this.chip.usbCtrl);
    const alarm = this.chip.clock.createAlarm(() => this.feedUsb());
    let connected = false;
    this.toUsb = [];
    this.feedUsb = () => {
      const room = connected ? cdc.txFIFO.size - cdc.txFIFO.itemCount : 0;
      const bytes = this.toUsb.splice(0, room);
      const last = bytes.pop();
      for (const byte of bytes) cdc.txFIFO.push(byte);
      if (last !== undefined) cdc.sendSerialByte(last);
      if (this.toUsb.length) alarm.schedule(USB_POLL_NS);
    };
    cdc.onSerialData = (bytes) => this.tell('usb', [...bytes]);
    cdc.onDeviceConnected = () => {
      connected = true;
      this.tell('connected');
    };
  }

  // Until the parent's next alarm, or the watchdog's.
  run() {
    const { chip, processor, epoch } = this;
    const { clock } = chip;
    const { core } = processor;
    const isFast = (machine) => machine.enabled && !fix.isSlow(machine);
    const pios = chip.pio.filter((pio) => pio.machines.some(isFast));
    while (epoch + clock.nanosCounter < this.stopAt && !this.bitten) {
      let cycles = PIO_CYCLES_ASLEEP;
      const stalled = this.stalledUntil - epoch - clock.nanosCounter;
      const resting = core.waiting || stalled > 0;
      if (!resting) cycles = processor.step();
      for (let i = 0; i < pios.length; i++) for (let n = 0; n < cycles; n++) pios[i].step();
      let ns = cycles * CYCLE_NS;
      if (resting) {
        const alarm = clock.nextAlarm ? clock.nanosToNextAlarm : Infinity;
        ns = Math.max(1, Math.min(alarm, this.stopAt - this.now, stalled > 0 ? stalled : Infinity));
      }
      clock.tick(ns);
    }
  }

  serve() {
    for (;;) {
      this.ask('stopped');
      this.run();
      if (this.bitten) {
        const { scratchData, reason } = this.chip.watchdog;
        this.powerOn(this.now);
        Object.assign(this.chip.watchdog, { scratchData, reason });
        this.ask('reset');
      }
    }
  }
}

new Board(JSON.parse(process.argv[2])).serve();
