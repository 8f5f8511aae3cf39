import { catchInterrupts } from './interrupts.ts';
import { Output } from './output.ts';
import { runProgram } from './program.ts';

const output = new Output();
void runProgram(process.argv, output, catchInterrupts()).then(async (status) => {
  const isWritten = await output.flush();
  // A configuration file may have left timers or sockets behind, so the process ends itself.
  process.exit(status === 0 && !isWritten ? 1 : status);
});
