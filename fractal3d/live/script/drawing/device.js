// The little of WebGL that the passes use: programs that cover a target, and textures.

import { COVER } from "../shaders/common.js";
import { ROW } from "../tables/pool.js";

/** @import { Pool } from "../tables/pool.js" */

/** @typedef {Record<string, number | boolean | number[] | WebGLTexture | undefined>} Uniforms */
/** @typedef {{ width: number, height: number, textures: WebGLTexture[], buffer: WebGLFramebuffer | null }} Target */
/** @typedef {{ program: WebGLProgram, uniforms: { name: string, type: number, at: WebGLUniformLocation | null }[] }} Program */

const POLL_MILLISECONDS = 2;

export class Device {
  /** @type {Map<string, Program>} */
  #programs = new Map();
  /** @type {Map<string, { texture: WebGLTexture, numbers: ArrayBufferView }>} */
  #mirrors = new Map();

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.readsFloats = Boolean(gl.getExtension("EXT_color_buffer_float"));
    this.drawsFloats = this.readsFloats || Boolean(gl.getExtension("EXT_color_buffer_half_float"));
  }

  /** Whether the processor does the drawing. */
  get isSoftware() {
    const { gl } = this;
    const names = gl.getExtension("WEBGL_debug_renderer_info");
    const name = gl.getParameter(names?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
    return /swiftshader|llvmpipe|softpipe|software|basic render/i.test(name);
  }

  /**
   * So many textures of half floats.
   * @param {number} width
   * @param {number} height
   * @param {{ count?: number, levels?: number }} options
   * @returns {Target}
   */
  target(width, height, { count = 1, levels = 1 } = {}) {
    const { gl } = this;
    const buffer = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, buffer);
    const textures = Array.from({ length: count }, (_, number) => {
      const texture = this.#texture(levels, gl.RGBA16F, width, height);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.LINEAR);
      gl.texParameteri(
        gl.TEXTURE_2D,
        gl.TEXTURE_MIN_FILTER,
        levels > 1 ? gl.LINEAR_MIPMAP_NEAREST : gl.LINEAR,
      );
      gl.framebufferTexture2D(
        gl.FRAMEBUFFER,
        gl.COLOR_ATTACHMENT0 + number,
        gl.TEXTURE_2D,
        texture,
        0,
      );
      return texture;
    });
    gl.drawBuffers(textures.map((_, number) => gl.COLOR_ATTACHMENT0 + number));
    return { width, height, textures, buffer };
  }

  /** @param {Target} target */
  free({ textures, buffer }) {
    for (const texture of textures) this.gl.deleteTexture(texture);
    this.gl.deleteFramebuffer(buffer);
  }

  /**
   * Fill the coarser levels of a target's texture with means.
   * @param {Target} target
   */
  average({ textures }) {
    const { gl } = this;
    gl.bindTexture(gl.TEXTURE_2D, textures[0]);
    gl.generateMipmap(gl.TEXTURE_2D);
  }

  /**
   * The first texel of a level. Null where floats cannot be read.
   * @param {Target} target
   * @param {number} level
   */
  read({ textures }, level) {
    const { gl } = this;
    if (!this.readsFloats) return null;
    const buffer = gl.createFramebuffer();
    const texel = new Float32Array(4);
    gl.bindFramebuffer(gl.FRAMEBUFFER, buffer);
    gl.framebufferTexture2D(
      gl.FRAMEBUFFER,
      gl.COLOR_ATTACHMENT0,
      gl.TEXTURE_2D,
      textures[0],
      level,
    );
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.FLOAT, texel);
    gl.deleteFramebuffer(buffer);
    return texel;
  }

  /**
   * The texture of this name, brought up to date with a pool.
   * @param {string} name
   * @param {Pool<Float32Array> | Pool<Uint32Array>} pool
   */
  mirror(name, pool) {
    const { gl } = this;
    const { numbers, changed, channels } = pool;
    const [storage, format, type] =
      channels === 4
        ? [gl.RGBA32F, gl.RGBA, gl.FLOAT]
        : [gl.R32UI, gl.RED_INTEGER, gl.UNSIGNED_INT];
    let mirror = this.#mirrors.get(name);
    if (mirror?.numbers !== numbers) {
      gl.deleteTexture(mirror?.texture ?? null);
      mirror = { texture: this.#texture(1, storage, ROW, pool.rows), numbers };
      this.#mirrors.set(name, mirror);
      Object.assign(changed, { from: 0, to: pool.used });
    }
    const first = Math.floor(changed.from / ROW);
    const rows = Math.ceil(changed.to / ROW) - first;
    gl.bindTexture(gl.TEXTURE_2D, mirror.texture);
    if (rows)
      gl.texSubImage2D(
        gl.TEXTURE_2D,
        0,
        0,
        first,
        ROW,
        rows,
        format,
        type,
        numbers,
        first * ROW * channels,
      );
    Object.assign(changed, { from: 0, to: 0 });
    return mirror.texture;
  }

  /**
   * Run a fragment shader on a target's pixels.
   * @param {string} source
   * @param {Target} target
   * @param {Uniforms} values those that the shader lacks are passed over
   * @param {{ rows?: number[], share?: number }} options
   *   the first row and how many; the share of the new value in a blend with the old one
   */
  draw(source, target, values, { rows = [0, target.height], share = 1 } = {}) {
    const { gl } = this;
    const { program, uniforms } = this.#program(source);
    gl.useProgram(program);
    /** @type {Uniforms} */
    const all = { ...values, resolution: [target.width, target.height] };
    let unit = 0;
    for (const { name, type, at } of uniforms) {
      if (type !== gl.SAMPLER_2D && type !== gl.UNSIGNED_INT_SAMPLER_2D) {
        this.#setUniform(at, type, [all[name] ?? []].flat().map(Number));
        continue;
      }
      const texture = /** @type {WebGLTexture | undefined} */ (all[name]);
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, texture && !target.textures.includes(texture) ? texture : null);
      gl.uniform1i(at, unit++);
    }
    gl.bindFramebuffer(gl.FRAMEBUFFER, target.buffer);
    gl.viewport(0, rows[0], target.width, rows[1]);
    if (share < 1) gl.enable(gl.BLEND);
    gl.blendColor(0, 0, 0, share);
    gl.blendFunc(gl.CONSTANT_ALPHA, gl.ONE_MINUS_CONSTANT_ALPHA);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.disable(gl.BLEND);
  }

  /** Wait until all that was asked for is drawn, without holding up the page. */
  async finish() {
    const { gl } = this;
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    do {
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    } while (
      fence &&
      !gl.isContextLost() &&
      gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED
    );
    gl.deleteSync(fence);
  }

  /** @type {(levels: number, storage: number, width: number, height: number) => WebGLTexture} */
  #texture(levels, storage, width, height) {
    const { gl } = this;
    const texture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texStorage2D(gl.TEXTURE_2D, levels, storage, width, height);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
    return texture;
  }

  /** @type {(at: WebGLUniformLocation | null, type: number, numbers: number[]) => void} */
  #setUniform(at, type, numbers) {
    const { gl } = this;
    if (!numbers.length) return;
    if (type === gl.FLOAT) gl.uniform1fv(at, numbers);
    else if (type === gl.FLOAT_VEC2) gl.uniform2fv(at, numbers);
    else if (type === gl.FLOAT_VEC3) gl.uniform3fv(at, numbers);
    else if (type === gl.FLOAT_VEC4) gl.uniform4fv(at, numbers);
    else if (type === gl.FLOAT_MAT3) gl.uniformMatrix3fv(at, false, numbers);
    else if (type === gl.INT_VEC2) gl.uniform2iv(at, numbers);
    else gl.uniform1iv(at, numbers);
  }

  /** @param {string} source */
  #program(source) {
    const known = this.#programs.get(source);
    if (known) return known;
    const { gl } = this;
    const program = gl.createProgram();
    const shaders = [COVER, source].map((text, stage) => {
      const shader = /** @type {WebGLShader} */ (
        gl.createShader(stage ? gl.FRAGMENT_SHADER : gl.VERTEX_SHADER)
      );
      gl.shaderSource(shader, `#version 300 es\n${text}`);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      return shader;
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
      throw new Error(
        gl.getShaderInfoLog(shaders[1]) || gl.getProgramInfoLog(program) || "no program",
      );
    }
    const uniforms = Array.from(
      { length: gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS) },
      (_, number) => {
        const { name, type } = /** @type {WebGLActiveInfo} */ (
          gl.getActiveUniform(program, number)
        );
        return { name: name.replace("[0]", ""), type, at: gl.getUniformLocation(program, name) };
      },
    );
    this.#programs.set(source, { program, uniforms });
    return { program, uniforms };
  }
}
