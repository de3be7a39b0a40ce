import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

/** Folders that hold nothing of the repository's own. Hidden ones, such as `.data`, are skipped too. */
const GENERATED = ['node_modules', 'dist', 'coverage'];
const SOURCE_FILE = /(\.(ts|tsx|mjs|proto|ya?ml|conf|env|service)|^Dockerfile)$/;
/** Its examples name pages that do not exist. */
const THIS_FILE = 'test/docs/links.test.ts';

const CODE_BLOCK = /^ *(`{3,}|~{3,})[^]*?^ *\1 *$/gm;
const CODE_SPAN = /(`+)(?:[^\n]|\n(?!\n))+?\1/g;
const LINKS = [
  /\]\(\s*<?([^\s)>]+)/g, // [text](target), and images
  /^ *\[[^\]^]+\]:\s+<?([^\s>]+)/gm, // [label]: target
  /<\w[^>]*\s(?:href|src)="([^"]+)"/g,
];
const HAS_SCHEME = /^([a-z][a-z\d+.-]*:|\/\/)/i;
const PAGE_IN_SOURCE = /(?<![\w/.-])(?:\.\.\/)*(docs\/[\w/.-]+\.md(?:#[\w-]+)?)/g;

/** `from` and `file` are relative to the root. */
interface Link {
  from: string;
  written: string;
  file: string;
  anchor: string | undefined;
}

const read = (root: string, file: string) => readFileSync(join(root, file), 'utf8');
const firstGroups = (text: string, pattern: RegExp) =>
  [...text.matchAll(pattern)].map(([, group = '']) => group);

function filesIn(root: string, folder = ''): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name);
    if (!entry.isDirectory()) return entry.isFile() ? [path] : [];
    return entry.name.startsWith('.') || GENERATED.includes(entry.name) ? [] : filesIn(root, path);
  });
}

const pagesIn = (root: string) => filesIn(root).filter((file) => file.endsWith('.md'));

function toLink(from: string, written: string, folder: string): Link {
  const [path, anchor] = written.split('#').map(decodeURIComponent);
  return { from, written, anchor, file: path ? posix.join(path.startsWith('/') ? '.' : folder, path) : from };
}

function linksOfPage(root: string, page: string): Link[] {
  const prose = read(root, page).replace(CODE_BLOCK, '').replace(CODE_SPAN, '');
  return LINKS.flatMap((pattern) => firstGroups(prose, pattern))
    .filter((target) => !HAS_SCHEME.test(target))
    .map((target) => toLink(page, target, posix.dirname(page)));
}

/** As GitHub names them: in lower case, without punctuation, and numbered if a heading is repeated. */
function anchorsOf(markdown: string): Set<string> {
  const anchors = new Set<string>();
  for (const heading of firstGroups(markdown.replace(CODE_BLOCK, ''), /^#{1,6} +(.*?)(?: +#+)? *$/gm)) {
    const slug = heading
      .replace(/\]\([^)]*\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let count = 1; anchors.has(anchor); count++) anchor = `${slug}-${count}`;
    anchors.add(anchor);
  }
  return anchors;
}

function problemsOf(root: string, { from, written, file, anchor }: Link): string[] {
  if (file.startsWith('..') || !existsSync(join(root, file))) return [`${from}: ${written}: no such file`];
  if (anchor && file.endsWith('.md') && !anchorsOf(read(root, file)).has(anchor))
    return [`${from}: ${written}: no such heading`];
  return [];
}

function brokenLinks(root: string): string[] {
  return pagesIn(root)
    .flatMap((page) => linksOfPage(root, page))
    .flatMap((link) => problemsOf(root, link));
}

function unreachablePages(root: string): string[] {
  const pages = pagesIn(root);
  const reached = new Set(['README.md']);
  // The loop also visits the pages that it adds.
  for (const page of reached)
    for (const { file } of linksOfPage(root, page)) if (pages.includes(file)) reached.add(file);
  return pages.filter((page) => page.startsWith('docs/') && !reached.has(page));
}

function brokenSourceReferences(root: string): string[] {
  return filesIn(root)
    .filter((file) => SOURCE_FILE.test(file) && file !== THIS_FILE)
    .flatMap((file) => firstGroups(read(root, file), PAGE_IN_SOURCE).map((page) => toLink(file, page, '.')))
    .flatMap((link) => problemsOf(root, link));
}

describe("the repository's Markdown", () => {
  it('links only to files and headings that exist', () => {
    expect(brokenLinks(REPOSITORY)).toEqual([]);
  });

  it('leads from the README to every page under docs/', () => {
    expect(unreachablePages(REPOSITORY)).toEqual([]);
  });

  it('has every page that the source names', () => {
    expect(brokenSourceReferences(REPOSITORY)).toEqual([]);
  });
});

describe('a sample with mistakes', () => {
  const SAMPLE = {
    'README.md': [
      '# Sample',
      '[Here](#sample), [`step`](docs/guide.md#1-run-whats-new), [again](docs/guide.md#check-1), [web](https://example.org/x).',
      '[Page](docs/missing.md), ![image](missing.png), [heading](docs/guide.md#comment), [own](#check).',
      'Code is ignored: `[span](span.md)`.',
      '[label]: defined.md',
      '<img alt="" src="tag.png">',
    ],
    'docs/guide.md': [
      "## 1. Run `what's` [new](deep.md)",
      '## Check',
      '## Check',
      '```sh',
      '# comment',
      '[block](orphan.md)',
      '```',
    ],
    'docs/deep.md': ['[Back](../README.md)'],
    'docs/orphan.md': ['[Itself](orphan.md)'],
    'docker-compose.yml': ['# See docs/guide.md#check and docs/gone.md.'],
    'node_modules/package/README.md': ['[Not ours](missing.md)'],
  };
  let root: string;

  beforeAll(() => {
    root = mkdtempSync(join(tmpdir(), 'postern-links-'));
    for (const [file, lines] of Object.entries(SAMPLE)) {
      mkdirSync(dirname(join(root, file)), { recursive: true });
      writeFileSync(join(root, file), lines.join('\n'));
    }
  });
  afterAll(() => rmSync(root, { recursive: true }));

  it('has its broken links and anchors reported', () => {
    expect(brokenLinks(root)).toEqual([
      'README.md: docs/missing.md: no such file',
      'README.md: missing.png: no such file',
      'README.md: docs/guide.md#comment: no such heading',
      'README.md: #check: no such heading',
      'README.md: defined.md: no such file',
      'README.md: tag.png: no such file',
    ]);
  });

  it('has its unreachable page reported', () => {
    expect(unreachablePages(root)).toEqual(['docs/orphan.md']);
  });

  it('has the missing page that its source names reported', () => {
    expect(brokenSourceReferences(root)).toEqual(['docker-compose.yml: docs/gone.md: no such file']);
  });
});
