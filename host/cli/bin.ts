#!/usr/bin/env node
import { catchInterrupts } from './interrupts.ts';
import { Output } from './output.ts';
import { runProgram } from './program.ts';

const output = new Output();
const status = await runProgram(process.argv, output, catchInterrupts());
const isWritten = await output.flush();
// A configuration file may have left timers or sockets behind, so the process ends itself.
process.exit(status === 0 && !isWritten ? 1 : status);
