// The Cortex-M33's single-precision instructions, rounding to nearest. No exception flag is kept.
// rp2350js holds integers in these registers as JavaScript floats, which changes their bits.
'use strict';

const { fround } = Math;
const double = new Float64Array(1);
const doubleBits = new BigInt64Array(double.buffer);

function toEven(x) {
  const nearest = Math.round(x);
  return nearest - x === 0.5 && nearest % 2 ? (nearest - 1 || x * 0) : nearest;
}

const toAway = (x) => Math.sign(x) * Math.round(Math.abs(x));
const ROUNDINGS = [toAway, toEven, Math.ceil, Math.floor];

// a * b + c, rounded once. An inexact sum is made odd, so that a second rounding does no harm.
function fused(a, b, c) {
  const product = a * b;
  const sum = product + c;
  const part = sum - product;
  const lost = product - (sum - part) + (c - part);
  if (!lost) return sum;
  double[0] = sum;
  if (!(doubleBits[0] & 1n)) doubleBits[0] += lost > 0 === sum > 0 ? 1n : -1n;
  return double[0];
}

function saturated(whole, signed, size = 32) {
  const top = 2 ** (size - signed);
  return Math.min(Math.max(whole || 0, signed ? -top : 0), top - 1);
}

class Fpu {
  // `regs` has the core's `r` and `xpsr`, and `bus` reads and writes words.
  constructor(regs, bus) {
    this.regs = regs;
    this.bus = bus;
    this.bits = new Uint32Array(32);
    this.s = new Float32Array(this.bits.buffer);
    this.status = 0;
  }

  // Takes the instruction's two halfwords, and returns its cycles.
  execute(first, second) {
    const cycles = !(first & 0x200)
      ? this.moveMany(first, second)
      : second & 0x10
        ? this.moveOne(first, second)
        : !(second & 0x100) && this.calculate(first, second);
    if (!cycles) throw Error(`no FPU instruction ${first.toString(16)} ${second.toString(16)}`);
    return cycles;
  }

  moveMany(first, second) {
    const { bits, bus } = this;
    const { r } = this.regs;
    const [pair, load, base] = [second & 0x100, first & 0x10, first & 15];
    const number = (four, one) => (pair ? 2 * four : 2 * four + one);
    if ((first & 0x1e0) === 0x40) {
      const m = number(second & 15, (second >> 5) & 1);
      if (load) [r[second >> 12], r[base]] = [bits[m], bits[m + 1]];
      else [bits[m], bits[m + 1]] = [r[second >> 12], r[base]];
      return 2;
    }
    if (!(first & 0x180)) return 1; // VLSTM and VLLDM: there is no non-secure code to hide from
    const d = number(second >> 12, (first >> 6) & 1);
    const single = (first & 0x120) === 0x100;
    const start = base === 15 ? r[15] & ~3 : r[base];
    const moved = start + (first & 0x80 ? 4 : -4) * (second & 255);
    const address = first & 0x100 ? moved : start;
    const count = single ? (pair ? 2 : 1) : second & 255;
    for (let i = 0; i < count; i++) {
      if (load) bits[d + i] = bus.readUint32(address + 4 * i);
      else bus.writeUint32(address + 4 * i, bits[d + i]);
    }
    if (first & 0x20) r[base] = moved;
    return 1 + count;
  }

  moveOne(first, second) {
    const { regs, bits } = this;
    const [t, toCore] = [second >> 12, first & 0x10];
    if ((first & 0xe0) !== 0xe0) {
      const n = 2 * (first & 15) + ((second & 0x100 ? first >> 5 : second >> 7) & 1);
      if (toCore) regs.r[t] = bits[n];
      else bits[n] = regs.r[t];
    } else if (!toCore) this.status = regs.r[t];
    else if (t < 15) regs.r[t] = this.status;
    else regs.xpsr = (regs.xpsr & 0x0fffffff) | (this.status & 0xf0000000);
    return 1;
  }

  calculate(first, second) {
    const { s } = this;
    const d = 2 * (second >> 12) + ((first >> 6) & 1);
    const n = 2 * (first & 15) + ((second >> 7) & 1);
    const m = 2 * (second & 15) + ((second >> 5) & 1);
    if (first & 0x1000) return this.unconditional(first, second, d, n, m);
    const sign = second & 0x40 ? -1 : 1;
    switch (first & 0xb0) {
      case 0x00: s[d] += sign * fround(s[n] * s[m]); return 3;
      case 0x10: s[d] = sign * fround(s[n] * s[m]) - s[d]; return 3;
      case 0x20: s[d] = sign * s[n] * s[m]; return 1;
      case 0x30: s[d] = s[n] + sign * s[m]; return 1;
      case 0x80: s[d] = s[n] / s[m]; return 14;
      case 0x90: s[d] = fused(sign * s[n], s[m], -s[d]); return 3;
      case 0xa0: s[d] = fused(sign * s[n], s[m], s[d]); return 3;
    }
    if (second & 0x40) return this.unary(first & 15, (second >> 7) & 1, d, m);
    const exponent = first & 4 ? (first & 3) - 3 : (first & 3) + 1;
    s[d] = (first & 8 ? -1 : 1) * (1 + (second & 15) / 16) * 2 ** exponent;
    return 1;
  }

  unary(operation, variant, d, m) {
    const { s, bits } = this;
    switch (operation) {
      case 0: bits[d] = variant ? bits[m] & 0x7fffffff : bits[m]; return 1;
      case 1:
        if (variant) s[d] = Math.sqrt(s[m]);
        else bits[d] = bits[m] ^ 0x80000000;
        return variant ? 14 : 1;
      case 4: case 5: {
        const other = operation === 4 ? s[m] : 0;
        const flags = s[d] < other ? 8 : s[d] > other ? 2 : s[d] === other ? 6 : 3;
        this.status = (this.status & 0x0fffffff) | (flags << 28);
        return 1;
      }
      case 6: case 7: s[d] = (variant ? Math.trunc : toEven)(s[m]); return 1;
      case 8: s[d] = variant ? bits[m] | 0 : bits[m]; return 1;
      case 12: case 13:
        bits[d] = saturated((variant ? Math.trunc : toEven)(s[m]), operation & 1);
        return 1;
      case 10: case 11: case 14: case 15: { // fixed point, with m for the place of the point
        const [size, signed] = [variant ? 32 : 16, 1 - (operation & 1)];
        const [scale, top] = [2 ** (size - m), bits[d] << (32 - size)];
        if (operation & 4) bits[d] = saturated(Math.trunc(s[d] * scale), signed, size);
        else s[d] = (signed ? top >> (32 - size) : top >>> (32 - size)) / scale;
        return 1;
      }
    }
    return 0;
  }

  unconditional(first, second, d, n, m) {
    const { s, bits } = this;
    if (!(first & 0x80)) {
      const [negative, zero, overflow] = [31, 30, 28].map((bit) => (this.regs.xpsr >>> bit) & 1);
      const holds = [zero, overflow, negative === overflow, !zero && negative === overflow];
      bits[d] = bits[holds[(first >> 4) & 3] ? n : m];
    } else if (!(first & 0x30)) {
      const numbers = [s[n], s[m]].filter((x) => !Number.isNaN(x));
      s[d] = numbers.length ? (second & 0x40 ? Math.min : Math.max)(...numbers) : NaN;
    } else if (first & 4) bits[d] = saturated(ROUNDINGS[first & 3](s[m]), (second >> 7) & 1);
    else s[d] = ROUNDINGS[first & 3](s[m]);
    return 1;
  }
}

module.exports = { Fpu };
