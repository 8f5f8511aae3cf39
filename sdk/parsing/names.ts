import valid from 'semver/functions/valid.js';
import { z } from 'zod';

export const packageNameSchema = z
  .string()
  .max(214)
  .regex(
    /^(?:@[a-z0-9][a-z0-9._-]*\/)?[a-z0-9][a-z0-9._-]*$/,
    'expected an npm package name in lower case, such as "reading-time" or "@acme/notes"',
  );

/** What a one-off script runs as. No plugin may have this name. */
export const SCRIPT_NAME = 'plugpen-script';

export const packagePatternSchema = z
  .string()
  .regex(
    /^[a-z0-9@*][a-z0-9._/*-]{0,213}$/,
    'expected a plugin name, or a pattern such as "@acme/*"',
  );

export const versionSchema = z
  .string()
  .max(256)
  .refine(
    (version) => /^\d\S*$/.test(version) && valid(version) !== null,
    'expected a version such as "1.0.0"',
  );

/** The name of a hook, an action, a job or a service. */
export const handlerNameSchema = z
  .string()
  .regex(
    /^[A-Za-z][\w.:/-]{0,127}$/,
    'expected a name of letters, digits and . _ - : /, letter first',
  );

export const servicePermissionSchema = z.union([z.literal('*'), handlerNameSchema], {
  error: 'expected the name of a service, or "*"',
});

export const eventNameSchema = z
  .string()
  .max(240)
  .regex(/^[\w@/:-]+(?:\.[\w@/:-]+)*$/, 'expected a dotted name such as "Remote.Volume.Up"');

export const eventPatternSchema = z
  .string()
  .regex(
    /^[\w@/:*][\w@/:*.-]{0,239}$/,
    'expected an event name, or a pattern such as "Remote.Volume.*"',
  );

export const userIdSchema = z
  .string()
  .regex(/^\P{Cc}{1,256}$/u, 'expected 1 to 256 characters, none a control character')
  .refine((id) => id.isWellFormed(), 'expected text without lone surrogates');
