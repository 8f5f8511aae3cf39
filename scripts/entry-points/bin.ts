#!/usr/bin/env node
import { load } from './load.ts';

load('cli');
