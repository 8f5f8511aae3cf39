export function code(text: string): string {
  return `\`${text}\``;
}

export function block(lang: string, text: string): string {
  return `\`\`\`${lang}\n${text}\n\`\`\``;
}

export function table(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => '-'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}

/** The first paragraph of a page: what it is for, and what to edit in its place. */
export function opening(title: string, purpose: string, source: string): string {
  return `# ${title}\n\n${purpose}\n_\`npm run docs\` generates this page from ${source}._`;
}

/** The source names a page of the manual by its path, which reads well in an editor too. */
export function withPageLinks(text: string): string {
  return text.replace(
    /docs\/reference\/((\w+)\.md(?:#([\w-]+))?)/g,
    (_, target: string, page: string, anchor?: string) =>
      `[${(anchor ?? page).replaceAll('-', ' ')}](${target})`,
  );
}
