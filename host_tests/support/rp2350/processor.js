// Core 0: the package's integer instructions, with the FPU and the GPIO coprocessor done here.
'use strict';

const { Fpu } = require('./fpu.js');

const CORE = './node_modules/rp2350js/dist/cjs/cortex-m33';
const { conditionPassed } = require(`${CORE}/conditions.js`);
const { executeThumb16, advanceItState } = require(`${CORE}/execute-thumb16.js`);
const { executeThumb32 } = require(`${CORE}/execute-thumb32.js`);

const FLASH = 0x10000000;
const IT_STATE = 0x0600fc00;
const EXCEPTION_CYCLES = 12;
// In SIO: the registers by the coprocessor's number for them, and their put, xor, set and clear.
const GPIO_REGISTERS = { 0: 0x10, 1: 0x14, 4: 0x30, 5: 0x34, 8: 0x04, 9: 0x08 };
const [PUT, XOR, SET, CLEAR] = [0, 0x18, 0x08, 0x10];
const GPIO_OPERATIONS = [PUT, XOR, SET, CLEAR];

class Processor {
  constructor(chip) {
    this.chip = chip;
    const core = (this.core = chip.core[0]);
    const fpu = (this.fpu = new Fpu(core.regs, chip));
    this.replaced = new Map();

    // An interrupt keeps the registers that a function may change.
    const kept = [];
    const { exceptionEntry, exceptionReturn } = core;
    core.exceptionEntry = (number) => {
      if (number > 1 && number < 8) throw Error(`fault ${number} at ${core.PC.toString(16)}`);
      kept.push([fpu.bits.slice(0, 16), fpu.status]);
      exceptionEntry.call(core, number);
    };
    core.exceptionReturn = (how) => {
      const [bits, status] = kept.pop();
      fpu.bits.set(bits);
      fpu.status = status;
      exceptionReturn.call(core, how);
    };
  }

  // Call `action(r0, r1, r2)` in place of the boot ROM's function with these two letters.
  replace(letters, action) {
    const rom = new Uint16Array(this.chip.bootrom.buffer);
    const count = (flags) => flags.toString(2).replaceAll('0', '').length;
    const tag = letters.charCodeAt(0) | (letters.charCodeAt(1) << 8);
    // An entry is a tag, flags, and an address for each flag. Flag 4 is secure Arm code.
    for (let at = rom[0x14 / 2] / 2; rom[at]; at += 2 + count(rom[at + 1])) {
      if (rom[at] === tag && rom[at + 1] & 4) {
        this.replaced.set(rom[at + 2 + count(rom[at + 1] & 3)] & ~1, action);
        return;
      }
    }
    throw Error(`the boot ROM has no function ${letters}`);
  }

  // One instruction. Returns its cycles.
  step() {
    const { core, chip } = this;
    if (core.interruptsUpdated && core.checkForInterrupts()) return EXCEPTION_CYCLES;
    const { regs } = core;
    const { r } = regs;
    const pc = r[15] & ~1;
    if (pc < FLASH && this.replaced.has(pc)) {
      this.replaced.get(pc)(r[0], r[1], r[2]);
      r[15] = r[14] & ~1;
      return 1;
    }
    const first = chip.readUint16(pc);
    const conditional = regs.xpsr & IT_STATE;
    let cycles = 1;
    r[15] = pc + (first < 0xe800 ? 2 : 4);
    if (!conditional || conditionPassed(regs, regs.itState >>> 4)) {
      cycles = first < 0xe800 ? executeThumb16(core, pc, first) : this.wide(pc, first);
    }
    if (conditional) advanceItState(core);
    if (cycles < 0 || core.pendingFault !== null) throw Error(`fault at ${pc.toString(16)}`);
    return cycles;
  }

  wide(pc, first) {
    const second = this.chip.readUint16(pc + 2);
    if ((first & 0xec00) === 0xec00) {
      if ((second & 0xe00) === 0xa00) return this.fpu.execute(first, second);
      if (!(second & 0xf00)) return this.gpio(first, second);
    }
    return executeThumb32(this.core, pc, first, second);
  }

  // As pico-sdk's gpio_coproc.h encodes it.
  gpio(first, second) {
    const { sio } = this.chip;
    const { r } = this.core.regs;
    const register = GPIO_REGISTERS[second & 15];
    const two = !(first & 0x200); // MCRR or MRRC
    const [t, t2] = [second >> 12, first & 15];
    const code = two ? (second >> 4) & 15 : (first >> 5) & 7;
    const write = (word, how, value) => sio.writeUint32(register + 4 * word + how, value, 0);
    const how = GPIO_OPERATIONS[code & 3];
    if (first & 0x10) {
      r[t] = sio.readUint32(register, 0);
      if (two) r[t2] = sio.readUint32(register + 4, 0);
    } else if (code < 4) {
      write(0, how, r[t]);
      if (two) write(1, how, r[t2]);
    } else if (code >= 8) write(r[t2], how, r[t]);
    else if (how === PUT) write(r[t] >> 5, r[t2] & 1 ? SET : CLEAR, 1 << r[t]);
    else if (!two || r[t2] & 1) write(r[t] >> 5, how, 1 << r[t]);
    return 1;
  }
}

module.exports = { Processor };
