import { printable } from './printable.js';

export interface Tree {
  label: string;
  children?: readonly Tree[];
}

export const formatTree = (tree: Tree) => linesOf(tree).join('\n');

function linesOf({ label, children = [] }: Tree): string[] {
  const below = children.flatMap((child, index) => {
    const [first, rest] = index === children.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return linesOf(child).map((line, number) => (number === 0 ? first : rest) + line);
  });
  return [printable(label), ...below];
}
