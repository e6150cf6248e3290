// The interactive map, on bare WebGL so that the page needs no network. viewer.py packs its data.
(async () => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const model = JSON.parse(byId("model").textContent);
  const canvas = document.querySelector("#viewer canvas");
  const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
  if (!gl || !window.DecompressionStream) {
    byId("viewer").textContent = model.noWebGL;
    return;
  }

  const unpack = async (text, Type) => {
    if (!text) return null;
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Type(await new Response(stream).arrayBuffer());
  };
  const unpackAll = async (source, types) => {
    const arrays = {};
    for (const [name, Type] of Object.entries(types)) arrays[name] = await unpack(source[name], Type);
    return arrays;
  };
  const rgb = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  const mesh = await unpackAll(model, {
    points: Float32Array, faces: Uint32Array, owner: Uint32Array, member: Uint32Array, role: Uint8Array,
  });
  const roleOf = (face) => model.roles[mesh.role[mesh.owner[face]]];
  const roles = new Set(Array.from(mesh.role, (role) => model.roles[role]));
  const allFaces = Array.from(mesh.owner.keys());

  const program = gl.createProgram();
  for (const [kind, source] of [
    [gl.VERTEX_SHADER, `in vec3 point; in vec4 paint; uniform mat3 turn; uniform vec3 scale, shift;
      out vec3 seen; flat out vec4 colour;
      void main() { seen = turn * point; colour = paint; gl_Position = vec4((seen + shift) * scale, 1); }`],
    [gl.FRAGMENT_SHADER, `in vec3 seen; flat in vec4 colour; uniform vec3 stripe, hatch; uniform float period; uniform bool lit;
      out vec4 pixel;
      void main() {
        vec3 normal = cross(dFdx(seen), dFdy(seen));
        float light = lit ? 0.76 + 0.26 * max(dot(normalize(normal), vec3(0.2, 0.75, 0.63)), 0.0) : 1.0;
        float rising = fract((gl_FragCoord.x - gl_FragCoord.y) / period), falling = fract((gl_FragCoord.x + gl_FragCoord.y) / period);
        vec3 shown = colour.rgb / 255.0 * min(light, 1.0);
        if (colour.a == 1.0 && rising < 0.25) shown = stripe / 255.0;
        if (colour.a == 2.0 && min(rising, falling) < 0.15) shown = hatch / 255.0;
        if (colour.a == 3.0 && fract(gl_FragCoord.x / period) > 0.4) discard; // FRP lets its girder show through
        pixel = vec4(shown, 1);
      }`],
  ]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, "#version 300 es\nprecision highp float;\n" + source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  gl.useProgram(program);
  const uniform = (name) => gl.getUniformLocation(program, name);
  const buffers = { point: gl.createBuffer(), paint: gl.createBuffer() };
  const upload = (name, data, size, type) => {
    const slot = gl.getAttribLocation(program, name);
    gl.bindBuffer(gl.ARRAY_BUFFER, buffers[name]);
    gl.bufferData(gl.ARRAY_BUFFER, data, gl.STATIC_DRAW);
    gl.enableVertexAttribArray(slot);
    gl.vertexAttribPointer(slot, size, type, false, 0, 0);
  };

  const CORNERS = [0, 1, 2, 0, 2, 3];
  const hint = byId("picked").textContent;
  const camera = { azimuth: model.azimuth, altitude: 33, span: 1, x: 0, y: 0 };
  let scene, layer, paint, shown = [], groups = [], positions, reach = 1, latest = 0;

  const colourFaces = (colourOf) => {
    const data = new Uint8Array(shown.length * 24);
    shown.forEach((face, at) => {
      const colour = colourOf(mesh.owner[face]);
      for (let corner = 0; corner < 6; corner++) data.set(colour, 24 * at + 4 * corner);
    });
    upload("paint", data, 4, gl.UNSIGNED_BYTE);
  };
  const colourByLayer = () => {
    const palette = layer.palette.map(rgb);
    colourFaces((cell) => [...palette[paint.colour[cell]], paint.pattern[cell] || (model.roles[mesh.role[cell]] === "frp" ? 3 : 0)]);
  };

  const axes = () => {
    const [a, e] = [camera.azimuth, camera.altitude].map((degrees) => (degrees * Math.PI) / 180);
    const { sin, cos } = Math;
    return [[cos(a), -sin(a), 0], [sin(a) * sin(e), cos(a) * sin(e), cos(e)], [-sin(a) * cos(e), -cos(a) * cos(e), sin(e)]];
  };

  function draw(picking) {
    const ratio = window.devicePixelRatio || 1;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * ratio));
    if (!width || !height) return;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    gl.viewport(0, 0, width, height);
    gl.clearColor(1, 1, 1, 1);
    gl.enable(gl.DEPTH_TEST);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(uniform("turn"), true, axes().flat());
    gl.uniform3f(uniform("scale"), 2 / camera.span, (2 * width) / height / camera.span, -0.5 / reach);
    gl.uniform3f(uniform("shift"), -camera.x, -camera.y, 0);
    gl.uniform3fv(uniform("stripe"), rgb(model.stripe));
    gl.uniform3fv(uniform("hatch"), rgb(model.hatch));
    gl.uniform1f(uniform("period"), 14 * ratio);
    const [solid, wires, ducts, tendons] = groups.map((group) => 6 * group.length);
    gl.uniform1i(uniform("lit"), !picking);
    gl.drawArrays(gl.TRIANGLES, 0, solid);
    gl.uniform1i(uniform("lit"), false);
    gl.drawArrays(gl.LINES, solid, wires);
    gl.clear(gl.DEPTH_BUFFER_BIT); // tendons are seen through the concrete
    gl.drawArrays(gl.TRIANGLES, solid + wires, ducts);
    gl.drawArrays(gl.LINES, solid + wires + ducts, tendons);
  }

  function fit() {
    const [right, up] = axes();
    const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
    for (let at = 0; at < positions.length; at += 3) {
      [right, up].forEach((axis, k) => {
        const along = axis[0] * positions[at] + axis[1] * positions[at + 1] + axis[2] * positions[at + 2];
        low[k] = Math.min(low[k], along);
        high[k] = Math.max(high[k], along);
      });
    }
    camera.x = (low[0] + high[0]) / 2;
    camera.y = (low[1] + high[1]) / 2;
    camera.span = 1.06 * Math.max(high[0] - low[0], ((high[1] - low[1]) * canvas.clientWidth) / canvas.clientHeight, 1);
    draw();
  }

  const element = (tag, parent, text = "") => Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });

  function legend() {
    const box = byId("legend");
    box.replaceChildren();
    const scale = Object.assign(element("div", box), { className: "scale" });
    layer.ticks.forEach((tick, at) => {
      const band = element("span", scale);
      element("i", band).style.background = at + 1 < layer.ticks.length ? layer.palette[model.own + at] : "none";
      element("b", band, tick);
    });
    const lines = (angle, ink, width) => `repeating-linear-gradient(${angle}deg, ${ink} 0 ${width}px, transparent 0 7px),`;
    const fills = { "": "", stripes: lines(135, model.stripe, 2.5), hatch: lines(45, model.hatch, 1) + lines(135, model.hatch, 1) };
    for (const key of layer.keys) {
      const entry = element("span", box);
      element("i", entry).style.background = fills[key.pattern] + key.colour;
      entry.append(key.text);
    }
    if (layer.kind === "deformed") element("span", box, scene.magnified);
  }

  async function update() {
    const turn = ++latest, stage = model.scenes[byId("stage").selectedIndex], wanted = byId("layer").value;
    byId("layer").replaceChildren(...stage.layers.map(({ title, name }) => new Option(title, name, false, name === wanted)));
    const chosen = stage.layers[byId("layer").selectedIndex];
    const source = chosen.paints[Math.min(byId("condition").selectedIndex, chosen.paints.length - 1)];
    const arrays = await unpackAll(source, {
      colour: Uint8Array, pattern: Uint8Array, record: Uint32Array, doubt: Uint32Array, values: Float32Array,
    });
    const { present, moves } = await unpackAll(stage, { present: Uint8Array, moves: Float32Array });
    if (turn !== latest) return;
    [scene, layer, paint] = [stage, chosen, arrays];
    byId("picked").textContent = hint;
    byId("condition").hidden = layer.paints.length < 2;
    const valued = (role) => paint.values?.some((value, cell) => model.roles[mesh.role[cell]] === role && !Number.isNaN(value));
    const hidden = { deck: !byId("deck").checked, tendon: !byId("tendons").checked && !(valued("tendon") && layer.kind === "field"), frp: source.condition === "before" || (Boolean(paint.values) && !valued("frp")) };
    groups = [[], [], [], []];
    for (const face of allFaces) {
      if (!present[mesh.owner[face]]) continue;
      const wire = mesh.faces[4 * face + 1] === mesh.faces[4 * face + 2];
      const fails = paint.pattern[mesh.owner[face]] === 2; // and so is never hidden
      if (fails || !hidden[roleOf(face)]) groups[wire + 2 * (roleOf(face) === "tendon")].push(face);
    }
    shown = groups.flat();
    positions = new Float32Array(shown.length * 18);
    shown.forEach((face, at) => CORNERS.forEach((corner, k) => {
      const point = 3 * mesh.faces[4 * face + corner];
      for (let axis = 0; axis < 3; axis++) {
        const value = mesh.points[point + axis] + (layer.kind === "deformed" ? moves[point + axis] : 0);
        positions[18 * at + 3 * k + axis] = value;
        reach = Math.max(reach, Math.abs(value));
      }
    }));
    upload("point", positions, 3, gl.FLOAT);
    colourByLayer();
    legend();
    draw();
    canvas.dataset.shows = `${byId("stage").selectedIndex} ${layer.name}`;
  }

  function pick(event) {
    // Into a buffer that is not smoothed, as a blend of two cells' numbers would name a third.
    const frame = gl.createFramebuffer(), pixel = new Uint8Array(4);
    gl.bindFramebuffer(gl.FRAMEBUFFER, frame);
    const stores = [[gl.RGBA8, gl.COLOR_ATTACHMENT0], [gl.DEPTH_COMPONENT24, gl.DEPTH_ATTACHMENT]].map(([format, slot]) => {
      const store = gl.createRenderbuffer();
      gl.bindRenderbuffer(gl.RENDERBUFFER, store);
      gl.renderbufferStorage(gl.RENDERBUFFER, format, canvas.width, canvas.height);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, slot, gl.RENDERBUFFER, store);
      return store;
    });
    colourFaces((cell) => [cell & 255, (cell >> 8) & 255, cell >> 16, 0]);
    draw(true);
    const ratio = canvas.width / canvas.clientWidth;
    gl.readPixels(event.offsetX * ratio, canvas.height - 1 - event.offsetY * ratio, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
    gl.deleteFramebuffer(frame);
    stores.forEach((store) => gl.deleteRenderbuffer(store));
    colourByLayer();
    const cell = pixel[0] + (pixel[1] << 8) + (pixel[2] << 16);
    if (cell >= mesh.member.length) return;
    const member = model.members[mesh.member[cell]];
    if (paint.values) {
      const value = Number.isNaN(paint.values[cell]) ? "–" : Number(paint.values[cell].toPrecision(4));
      byId("picked").textContent = `${member}\n${layer.title}: ${value}`;
    } else {
      const texts = [...new Set([paint.record?.[cell], paint.doubt?.[cell]])].map((index) => model.records[index]);
      byId("picked").textContent = texts.filter(Boolean).join("\n\n") || `${member}: ${model.nothing}`;
    }
  }

  let dragged = 0;
  canvas.onpointerdown = (event) => {
    dragged = 0;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    if (event.shiftKey || event.buttons > 1) {
      camera.x -= (event.movementX * camera.span) / canvas.clientWidth;
      camera.y += (event.movementY * camera.span) / canvas.clientWidth;
    } else {
      camera.azimuth += 0.3 * event.movementX;
      camera.altitude = Math.max(-90, Math.min(90, camera.altitude + 0.3 * event.movementY));
    }
    draw();
  };
  canvas.onclick = (event) => dragged < 4 && pick(event);
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const change = camera.span * (1.15 ** Math.sign(event.deltaY) - 1);
    camera.x -= (change * (event.offsetX - canvas.clientWidth / 2)) / canvas.clientWidth;
    camera.y += (change * (event.offsetY - canvas.clientHeight / 2)) / canvas.clientWidth;
    camera.span += change;
    draw();
  }, { passive: false });
  document.querySelector("#viewer button").dataset.view = `${camera.azimuth} ${camera.altitude}`;
  for (const button of document.querySelectorAll("#viewer button")) {
    button.onclick = () => {
      [camera.azimuth, camera.altitude] = button.dataset.view.split(" ").map(Number);
      fit();
    };
  }
  const [first] = model.scenes[0].layers;
  for (const { title } of model.scenes) element("option", byId("stage"), title);
  for (const { title } of first.paints) element("option", byId("condition"), title);
  byId("condition").selectedIndex = first.paints.length - 1;
  byId("stage").hidden = model.scenes.length < 2;
  byId("tendons").checked = first.kind === "model";
  byId("deck").checked = !roles.has("girder");
  byId("deck").parentNode.hidden = !roles.has("deck");
  byId("tendons").parentNode.hidden = !roles.has("tendon");
  document.querySelector("#viewer .controls").onchange = update;
  await update();
  fit();
  window.addEventListener("resize", () => draw());
})();
