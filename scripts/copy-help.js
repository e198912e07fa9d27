// Rewrites the end of docs/commands.md from the built command's help.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';

const PAGE = 'docs/commands.md';
const help = (...args) => execFileSync(process.execPath, ['dist/cli/main.js', ...args, '--help'], { encoding: 'utf8' });

const commands = [
  ...help()
    .split('Commands:')[1]
    .matchAll(/^ {2}(?!help|furrow)(\w+)/gm),
].map(([, name]) => name);
const sections = commands.map((name) => `\n### ${name}\n\n\`\`\`text\n${help(name)}\`\`\`\n`);
writeFileSync(PAGE, readFileSync(PAGE, 'utf8').split(`\n### ${commands[0]}\n`)[0] + sections.join(''));
