import assert from 'assert/';
import { completed } from './stubs.js';

export default completed('assert', assert);
