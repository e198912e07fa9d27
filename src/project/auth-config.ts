// Reads, and never runs, Better Auth's configuration and the calls that hash a password.
import { readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import type ts from 'typescript';
import type { Algorithm, AuthSource, BetterAuthConfig, Hashing } from '../seeder/login/auth-source.js';
import { HASH_LIBRARIES } from '../seeder/login/hashers.js';
import { type Definition, Definitions, isImported, isNode } from './definitions.js';
import type { Project } from './project.js';
import { sourceFilesOf } from './source/files.js';
import { loadCompiler } from './types/compiler.js';

const MAY_MATTER = /\bbetterAuth\b|bcrypt|argon2|scrypt|pbkdf2|Bun\.password/i;
const PASSWORD = /passw|pwd|\bpw\b/i;
/** The application chooses how the salt and the key are stored. */
const OWN_FORMATS = /\b(scrypt|pbkdf2)(Sync|Async)?$/;
const PLUGINS: Readonly<Record<string, string>> = {
  magicLink: 'a magic link',
  emailOTP: 'a code by email',
  phoneNumber: 'a code by phone',
  passkey: 'a passkey',
  sso: 'single sign-on',
  genericOAuth: 'an OAuth provider',
};

class AuthReader {
  private readonly names: Definitions;
  private readonly compiler = loadCompiler();

  constructor(private readonly root: string) {
    this.names = new Definitions(this.compiler);
  }

  read(files: readonly string[]): AuthSource {
    const { names, compiler } = this;
    const calls = files.flatMap((file) => [...names.nodesIn(names.fileAt(file))].filter(compiler.isCallExpression));
    const configs = calls.filter((call) => this.exportCalled(call, /^better-auth(\/minimal)?$/) === 'betterAuth');
    // A workspace may hold several applications.
    const nearest = configs.filter((call) => resolve(call.getSourceFile().fileName).startsWith(this.root + sep));
    return {
      betterAuth: (nearest.length > 0 ? nearest : configs).map((call) => this.configIn(call)),
      hashings: this.hashingsIn(calls),
    };
  }

  private placeOf(node: ts.Node): string {
    const file = node.getSourceFile();
    const { line } = file.getLineAndCharacterOfPosition(node.getStart());
    return `${relative(this.root, file.fileName).replaceAll(sep, '/')}:${line + 1}`;
  }

  private exportCalled(call: ts.CallExpression, module: RegExp): string | undefined {
    const callee = this.names.of(call.expression);
    return isImported(callee) && module.test(callee.module) ? callee.path.at(-1) : undefined;
  }

  private configIn(call: ts.CallExpression): BetterAuthConfig {
    const { names, compiler } = this;
    const options = names.of(call.arguments[0]);
    const option = (path: string): Definition =>
      path.split('.').reduce((owner, name) => names.propertyOf(owner, name), options);
    const [enabled, hash] = [option('emailAndPassword.enabled'), option('emailAndPassword.password.hash')];
    const kind = isNode(enabled) ? enabled.kind : undefined;
    const isOff = enabled === 'absent' || kind === compiler.SyntaxKind.FalseKeyword;
    const place = this.placeOf(call);
    const plugins = this.pluginsIn(option('plugins'));
    const social = option('socialProviders');
    const providers =
      isNode(social) && compiler.isObjectLiteralExpression(social)
        ? social.properties.flatMap(({ name }) => name?.getText() ?? [])
        : [];
    const section = option('emailAndPassword');
    const near = isNode(section) ? section : call;
    const namesPassword =
      compiler.isObjectLiteralExpression(near) && near.properties.some(({ name }) => name?.getText() === 'password');
    const isUnread = hash === undefined && !namesPassword;
    return {
      place,
      hasPasswords: isOff ? false : kind === compiler.SyntaxKind.TrueKeyword ? true : undefined,
      switchPlace: this.placeOf(isNode(enabled) ? enabled : near),
      hashing: isUnread
        ? undefined
        : hash === 'absent'
          ? this.hashingBy({ module: 'better-auth/crypto', path: ['hashPassword'] }, call)
          : this.hashingBy(hash, near),
      hasUsernames: plugins.includes('username'),
      otherWays: [...plugins.flatMap((name) => PLUGINS[name] ?? []), ...providers],
    };
  }

  /** The plugins that a list calls, under whatever condition. */
  private pluginsIn(list: Definition, seen = new Set<ts.Node>()): string[] {
    const { names, compiler } = this;
    if (!isNode(list) || seen.has(list)) return [];
    seen.add(list);
    return [...names.nodesIn(list, (node) => !compiler.isCallExpression(node))].flatMap((node) => {
      if (compiler.isIdentifier(node)) return this.pluginsIn(names.of(node), seen);
      if (!compiler.isCallExpression(node)) return [];
      const plugin = this.exportCalled(node, /^@?better-auth\//);
      return plugin ?? this.pluginsIn(names.resultOf(names.of(node.expression)), seen);
    });
  }

  /** How a function hashes its first argument. Known only if it passes that argument unchanged to a library. */
  private hashingBy(hasher: Definition, at: ts.Node, seen = new Set<Definition>()): Hashing {
    const { names, compiler } = this;
    const place = this.placeOf(at);
    if (isImported(hasher)) {
      const name = hasher.module.replace(/^better-auth\/crypto$/, 'better-auth');
      const isHash = /^(password\.)?hash(Sync|Password)?$/.test(hasher.path.join('.'));
      // Bun checks a password against either kind of hash.
      const known: Algorithm | undefined =
        name === 'bun' ? 'bcrypt' : HASH_LIBRARIES.find((library) => library.name === name)?.algorithm;
      const library = { name, folder: dirname(at.getSourceFile().fileName) };
      return { place, algorithm: isHash ? known : undefined, library };
    }
    const call = seen.has(hasher) ? undefined : names.resultOf(hasher);
    if (!isNode(hasher) || !compiler.isFunctionLike(hasher) || !isNode(call) || !compiler.isCallExpression(call))
      return { place, algorithm: undefined };
    const inner = this.hashingBy(names.of(call.expression), call, seen.add(hasher));
    const isGiven = (node: ts.Node | undefined): boolean => names.of(node) === hasher.parameters[0];
    const isChanged = [...names.nodesIn(hasher)].some(
      (node) => compiler.isBinaryExpression(node) && /^\+?=$/.test(node.operatorToken.getText()) && isGiven(node.left),
    );
    const isPlain = isGiven(call.arguments[0]) && !isChanged && !this.hasPepper(call);
    return isPlain ? inner : { ...inner, isAltered: true };
  }

  /** argon2 takes one as its option `secret`. */
  private hasPepper(call: ts.CallExpression): boolean {
    const options = this.names.of(call.arguments[1]);
    return isNode(options) && this.compiler.isObjectLiteralExpression(options) && /\bsecret\b/.test(options.getText());
  }

  /** Whether the call's first argument is put together from the password, or computed from it. */
  private altersPassword(call: ts.CallExpression): boolean {
    const { names, compiler } = this;
    const given = names.of(call.arguments[0]);
    if (!isNode(given)) return this.hasPepper(call);
    const isJoined =
      compiler.isTemplateExpression(given) ||
      (compiler.isBinaryExpression(given) && given.operatorToken.kind === compiler.SyntaxKind.PlusToken);
    const isComputed = compiler.isCallExpression(given) && /digest|sha_?\d|hmac|md5|pepper/i.test(given.getText());
    return isJoined || isComputed || this.hasPepper(call);
  }

  /** The best evidence is a library hashing something called a password. Next is a library hashing anything. */
  private hashingsIn(calls: readonly ts.CallExpression[]): Hashing[] {
    const { names } = this;
    const ranks: Hashing[][] = [[], [], [], []];
    for (const call of calls) {
      const [first] = call.arguments;
      if (!first) continue;
      const [callee, given] = [names.of(call.expression), names.of(first)];
      const isPassword = PASSWORD.test(first.getText()) || (isNode(given) && PASSWORD.test(given.getText()));
      const hashing = isImported(callee) ? this.hashingBy(callee, call) : undefined;
      if (hashing?.algorithm) {
        const isAltered = this.altersPassword(call);
        if (isPassword || !isAltered) ranks[isPassword ? Number(isAltered) : 2]!.push({ ...hashing, isAltered });
      } else if (isPassword && OWN_FORMATS.test(call.expression.getText()))
        ranks[3]!.push({ place: this.placeOf(call), algorithm: undefined });
    }
    return ranks.find((rank) => rank.length > 0) ?? [];
  }
}

/** `folders` are relative to `root`. Without them, the workspace is read. */
export function readAuthSource(root: string, folders?: readonly string[]): AuthSource {
  const files = sourceFilesOf(root, folders).filter((file) => MAY_MATTER.test(readFileSync(file, 'utf8')));
  return files.length > 0 ? new AuthReader(resolve(root)).read(files) : { betterAuth: [], hashings: [] };
}

/** Undefined if the project keeps its source from being read. */
export function authReaderOf({ root, config: { source } }: Project): (() => AuthSource) | undefined {
  return source === false ? undefined : () => readAuthSource(root, source === undefined ? undefined : [source].flat());
}
