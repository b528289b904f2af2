// Square pictures as pixels. They never leave the browser.

/** Returns the middle square of a bitmap, scaled to the side. */
export function square(bitmap, side) {
  const context = new OffscreenCanvas(side, side).getContext("2d");
  const size = Math.min(bitmap.width, bitmap.height);
  context.imageSmoothingQuality = "high";
  context.drawImage(bitmap, (bitmap.width - size) / 2, (bitmap.height - size) / 2, size, size, 0, 0, side, side);
  return context.getImageData(0, 0, side, side);
}

/** Returns the pixels, each moved by a matrix whose entries are already reduced modulo the side. */
export function moved(pixels, [a, b, c, d]) {
  const side = pixels.width;
  const result = new ImageData(side, side);
  const [from, to] = [pixels, result].map(({ data }) => new Uint32Array(data.buffer));
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++) to[((c * x + d * y) % side) * side + ((a * x + b * y) % side)] = from[y * side + x];
  }
  return result;
}

export function paint(canvas, pixels) {
  canvas.width = canvas.height = pixels.width;
  canvas.getContext("2d").putImageData(pixels, 0, 0);
}
