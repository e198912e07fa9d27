/** For text that begins with an ASCII character or a byte-order mark. Text in a code page counts as UTF-8. */
export function unicodeEncodingOf(bytes: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32' {
  const start = bytes.toString('hex', 0, 4);
  if (/^(0000|..000000|fffe0000)/.test(start)) return 'utf-32';
  return /^(feff|00)/.test(start) ? 'utf-16be' : /^(fffe|..00)/.test(start) ? 'utf-16le' : 'utf-8';
}
