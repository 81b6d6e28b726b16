import EventEmitter from 'events/';
import { completed } from './stubs.js';

export default completed('events', EventEmitter);
