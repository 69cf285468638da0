// Corrections to the peripherals of rp2350js 2.0.1. They reach into its internals.
'use strict';

const SYSTEM_HERTZ = 150e6;
const USB_HERTZ = 48e6;
const UNDIVIDED = 256; // a state machine's clock divider of 1

// `read(offset)` and `write(offset, value)` return undefined for what they leave to the package.
function intercept(peripheral, { read, write }) {
  const { readUint32, writeUint32 } = peripheral;
  if (read) peripheral.readUint32 = (at) => read(at) ?? readUint32.call(peripheral, at);
  if (write) {
    peripheral.writeUint32 = (at, value) =>
      write(at, value) ?? writeUint32.call(peripheral, at, value);
  }
}

function correctClocks(chip) {
  const CLK_PERI_CTRL = 0x48;
  chip.clkSys = chip.clkPeri = SYSTEM_HERTZ;
  chip.watchdog.timer.frequency = 1e6; // only the RP2040's counts twice
  let control = 0;
  intercept(chip.peripherals[0x40010], {
    read: (at) => (at === CLK_PERI_CTRL ? control : undefined),
    write(at, value) {
      if (at !== CLK_PERI_CTRL) return;
      control = value;
      chip.clkPeri = (value & 0xe0) === 0x40 ? USB_HERTZ : SYSTEM_HERTZ;
    },
  });
}

// The chip's number is in the first words of its OTP, and its chance comes from an oscillator.
function giveIdentity(chip, serial, randomBit) {
  const RANDOMBIT = 0x20;
  intercept(chip.peripherals[0x40130], { read: (at) => ({ 0: serial, 4: 0x23500000 })[at] });
  intercept(chip.peripherals[0x400e8], { read: (at) => (at === RANDOMBIT ? randomBit() : undefined) });
}

// INTR, INTE, INTF and INTS are six words each, with four bits for a pin.
function correctPinInterrupts(chip) {
  const [FIRST, SIZE] = [0x230, 0x18];
  const bank = chip.peripherals[0x40028];
  const fields = [
    (pin) => pin.irqStatus,
    (pin) => pin.irqEnableMask,
    (pin) => pin.irqForceMask,
    (pin) => (pin.irqStatus & pin.irqEnableMask) | pin.irqForceMask,
  ];
  const register = (at) => Math.floor((at - FIRST) / SIZE);
  const pins = (at) => chip.gpio.slice(2 * ((at - FIRST) % SIZE)).slice(0, 8);
  intercept(bank, {
    read(at) {
      const field = fields[register(at)];
      return field && pins(at).reduce((word, pin, i) => word | (field(pin) << (4 * i)), 0) >>> 0;
    },
    write(at, value) {
      if (!fields[register(at)]) return undefined;
      pins(at).forEach((pin, i) => {
        if (register(at) === 0) pin.updateIRQValue((bank.rawWriteValue >> (4 * i)) & 15);
        if (register(at) === 1) pin.irqEnableMask = (value >> (4 * i)) & 15;
        if (register(at) === 2) pin.irqForceMask = (value >> (4 * i)) & 15;
      });
      chip.updateIOInterrupt();
      return true;
    },
  });
}

// Core 1 never runs. A soft reset restarts it, and waits for the zero that it then sends.
function standInForCore1(chip) {
  const [FRCE_OFF, PROC1, FIFO_WR] = [0x04, 1 << 24, 0x54];
  let off = 0;
  intercept(chip.peripherals[0x40018], {
    read: (at) => (at === FRCE_OFF ? off : undefined),
    write(at, value) {
      if (at !== FRCE_OFF) return;
      if (off & ~value & PROC1) chip.sio.writeUint32(FIFO_WR, 0, 1);
      off = value;
    },
  });
}

function countPwmEdges({ pwm }) {
  pwm.gpioOnInput = (gpio) => gpio & 1 && pwm.channels[(gpio >> 1) & 7].gpioBChanged();
}

// The package steps a state machine with the processor's cycles, so a slow one would stand still
// while the processor sleeps. Such a one gets an alarm at each tick of its own clock instead, until
// it waits for a pin. Call the result whenever a pin may have moved.
function timeSlowMachines(chip) {
  const wakers = chip.pio
    .flatMap((pio) => pio.machines)
    .map((machine) => {
      const { step } = machine;
      let ticking = false;
      const wake = () => {
        if (ticking || !machine.enabled || !isSlow(machine)) return;
        ticking = true;
        alarm.schedule((1e9 * machine.clockDiv) / UNDIVIDED / SYSTEM_HERTZ);
      };
      const alarm = chip.clock.createAlarm(() => {
        machine.curClockPhase = machine.clockDiv - UNDIVIDED;
        step.call(machine);
        ticking = false;
        if (!machine.waiting) wake();
      });
      machine.step = () => isSlow(machine) || step.call(machine);
      return wake;
    });
  return () => wakers.forEach((wake) => wake());
}

function isSlow(machine) {
  return machine.clockDiv >= 100 * UNDIVIDED;
}

// A FIFO that empties at the baud rate, and interrupts as it passes its level.
// `sent(byte)` is called when the stop bit is out.
function timeUart(chip, uart, sent) {
  const [DATA, FLAGS] = [0, 0x18];
  const [BUSY, FULL, EMPTY, TRANSMIT_INTERRUPT] = [0x08, 0x20, 0x80, 0x20];
  const [DEPTH, LEVEL] = [32, 4];
  const waiting = []; // the first is in the shift register
  const begin = () => {
    const bits = 10 + !!(uart.lineCtrlRegister & 2) + !!(uart.lineCtrlRegister & 8);
    alarm.schedule((bits * 1e9) / uart.baudRate);
  };
  const alarm = chip.clock.createAlarm(() => {
    sent(waiting.shift());
    if (waiting.length === LEVEL + 1) uart.interruptStatus |= TRANSMIT_INTERRUPT;
    uart.checkInterrupts();
    if (waiting.length) begin();
  });
  uart.checkInterrupts = () =>
    chip.setInterrupt(uart.irq, !!(uart.interruptStatus & uart.interruptMask));
  intercept(uart, {
    read(at) {
      if (at !== FLAGS) return undefined;
      const { length } = waiting;
      return (uart.flags & ~EMPTY) | (length && BUSY) | (length > DEPTH && FULL) | (length < 2 && EMPTY);
    },
    write(at, value) {
      if (at !== DATA) return undefined;
      if (waiting.length <= DEPTH && waiting.push(value & 255) === 1) begin();
      return true;
    },
  });
}

// Each byte takes its time. `exchange(bytes)` gets as many at once as the FIFO holds.
function timeSpi(chip, spi, exchange) {
  let current;
  let answers = [];
  const alarm = chip.clock.createAlarm(() => {
    if (!answers.length) answers = exchange([current, ...spi.txFIFO.items]);
    spi.completeTransmit(answers.shift());
  });
  spi.onTransmit = (byte) => {
    current = byte;
    alarm.schedule(8e9 / spi.clockFrequency);
  };
}

// Each byte takes its nine clocks. `device` has present(address), write(address, bytes), read(address).
function timeI2c(chip, i2c, device) {
  let [address, present, written, finish] = [0, false, [], null];
  const alarm = chip.clock.createAlarm(() => finish());
  const afterByte = (action) => {
    finish = action;
    alarm.schedule((9e9 * (i2c.sclLowPeriod + i2c.sclHighPeriod)) / SYSTEM_HERTZ);
  };
  const deliver = () => written.length && device.write(address, written.splice(0));
  i2c.onConnect = (target) => {
    deliver();
    [address, present] = [target, device.present(target)];
    afterByte(() => i2c.completeConnect(present));
  };
  i2c.onWriteByte = (byte) => {
    written.push(byte);
    afterByte(() => i2c.completeWrite(present));
  };
  i2c.onReadByte = () => {
    deliver();
    afterByte(() => i2c.completeRead(device.read(address)));
  };
  i2c.onStop = () => {
    deliver();
    i2c.completeStop();
  };
}

module.exports = {
  SYSTEM_HERTZ,
  correctClocks,
  correctPinInterrupts,
  countPwmEdges,
  giveIdentity,
  intercept,
  isSlow,
  standInForCore1,
  timeI2c,
  timeSlowMachines,
  timeSpi,
  timeUart,
};
