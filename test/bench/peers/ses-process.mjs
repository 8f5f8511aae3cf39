import 'ses';

lockdown();
const handler = new Compartment().evaluate(process.argv[2]);
process.on('message', ([id, value]) => process.send([id, handler(value)]));
