/** The public types are written by hand. Each must say what its parser takes or gives. */
import { expectTypeOf, test } from 'vitest';
import type { z } from 'zod';
import type { optionsSchema } from '../../host/ground/options/options.ts';
import type { OperationOptions } from '../../host/manage/access/operation.ts';
import type { ChangeOptions, InstallOptions } from '../../host/manage/change/types.ts';
import type { optionSchemas } from '../../host/manage/operations/option-schemas.ts';
import type { HostOptions } from '../../host/public-options.ts';
import type { jobs } from '../../sdk/capabilities/jobs.ts';
import type { secretSchema } from '../../sdk/manifest/secrets.ts';
import type * as manage from '../../host/manage/operations/options.ts';
import type * as declared from '../../sdk/api/declarations.ts';
import type * as part from '../../sdk/manifest/entries.ts';

/** Without `readonly`, which a parser does not mind. */
type Plain<T> = T extends Function | AbortSignal
  ? T
  : T extends object
    ? { -readonly [Key in keyof T]: Plain<T[Key]> }
    : T;

test('the options of createHost are those that it parses', () => {
  type Own = 'hooks' | 'services' | 'plugins';
  type Parsed = z.input<typeof optionsSchema>;
  expectTypeOf<keyof HostOptions>().toEqualTypeOf<keyof Parsed>();
  expectTypeOf<Plain<Omit<HostOptions, Own>>>().toEqualTypeOf<Plain<Omit<Parsed, Own>>>();
  expectTypeOf<keyof NonNullable<HostOptions['plugins']>[string]>().toEqualTypeOf<
    keyof NonNullable<Parsed['plugins']>[string]
  >();
});

test("the options of a caller's methods are those that they parse", () => {
  expectTypeOf<
    Plain<{ [Name in keyof typeof optionSchemas]: z.input<(typeof optionSchemas)[Name]> }>
  >().toEqualTypeOf<
    Plain<{
      operation: OperationOptions;
      change: ChangeOptions;
      install: InstallOptions;
      ensure: manage.EnsureOptions;
      uninstall: manage.UninstallOptions;
      state: manage.StateOptions;
      eval: manage.EvalOptions;
      audit: manage.AuditOptions;
      token: manage.TokenOptions;
    }>
  >();
});

test("the types of a manifest's entries are what its parser gives", () => {
  type Hook = declared.HookDeclaration;
  expectTypeOf<Omit<z.output<typeof part.hookSchema>, 'at'>>().toEqualTypeOf<
    Omit<Hook, 'at' | 'places'>
  >();
  expectTypeOf<z.output<typeof part.hookSchema>['at']>().toEqualTypeOf<Hook['at' | 'places']>();
  expectTypeOf<z.output<typeof part.actionSchema>>().toEqualTypeOf<declared.ActionDeclaration>();
  expectTypeOf<z.output<typeof part.menuEntrySchema>>().toEqualTypeOf<declared.MenuDeclaration>();
  expectTypeOf<z.output<typeof jobs.permission>[string]>().toEqualTypeOf<declared.JobDeclaration>();
  expectTypeOf<Required<z.output<typeof secretSchema>>>().toExtend<
    Partial<declared.SecretDeclaration>
  >();
  expectTypeOf<keyof z.output<typeof secretSchema>>().toEqualTypeOf<
    keyof declared.SecretDeclaration
  >();
});
