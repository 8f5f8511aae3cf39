const WORD = /(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s'"\\|&;<>])+|&&|\|\|?|[;<>&]|\S/g;

/** The commands of one shell line as their words, without redirections, and its comment. */
export function splitLine(line: string): { commands: string[][]; comment: string | undefined } {
  const commands: string[][] = [[]];
  let isRedirected = false;
  let comment: string | undefined;
  for (const { 0: word, index } of line.matchAll(WORD)) {
    if (word.startsWith('#')) {
      comment = line.slice(index + 1).trim();
      break;
    }
    if (/^['"\\]$/.test(word)) throw new Error(`a stray ${word}`);
    if (/^(?:&&|\|\|?|[;&])$/.test(word)) commands.push([]);
    else if (/^[<>]$/.test(word)) isRedirected = true;
    else if (isRedirected) isRedirected = false;
    else commands.at(-1)!.push(word.replace(/'([^']*)'|"((?:\\.|[^"\\])*)"/g, '$1$2'));
  }
  return { commands: commands.filter((words) => words.length > 0), comment };
}
