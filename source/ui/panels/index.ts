import type {ReactElement} from 'react';
import type {PanelProps} from '../context.js';
import type {Wording} from '../wording/english.js';
import {LanguagePicker, PresetPicker} from './choice-pickers.js';
import {RenamePane, SayPane} from './desk-panes.js';
import {DevicePicker} from './device-picker.js';
import {DisplayPane, QrPane} from './display-pane.js';
import {ExportPane} from './export-pane.js';
import {FixPane} from './fix-pane.js';
import {ModelPicker} from './model-picker.js';
import {KeyPrompt, ProviderPicker} from './provider-picker.js';
import {SettingsPane} from './settings-pane.js';
import {TargetsPane} from './targets-pane.js';
import {HelpPane, LogPane, ReplayPane} from './text-panes.js';
import {WhatIfPane} from './what-if-pane.js';

export type Panel = {
	/** The key that opens this panel from the main screen. */
	key?: string;
	Component: (props: PanelProps) => ReactElement;
	hints?: keyof Wording['hints'];
	/** Which of the main screen's keys still work: all of them, only quitting, or none where letters are typed. */
	shares: 'all' | 'quit' | 'none';
	/** Other parts of the screen are hidden, as needed, to give the panel this many rows. */
	wantedRows: number;
	needsDisplay?: true;
	/** It sends the operator's commands. */
	needsDesk?: true;
};

export const keyPanel: Panel = {Component: KeyPrompt, hints: 'prompt', shares: 'none', wantedRows: 6};

export const panels: Panel[] = [
	{key: 'd', Component: DevicePicker, hints: 'devices', shares: 'quit', wantedRows: 7},
	{key: 'p', Component: ProviderPicker, hints: 'picker', shares: 'none', wantedRows: 6},
	{key: 'm', Component: ModelPicker, hints: 'picker', shares: 'quit', wantedRows: 9},
	{key: 'l', Component: LanguagePicker, hints: 'picker', shares: 'none', wantedRows: 8},
	{key: 'o', Component: PresetPicker, hints: 'picker', shares: 'none', wantedRows: 7},
	{key: 's', Component: SettingsPane, hints: 'settings', shares: 'none', wantedRows: 9},
	{key: 'e', Component: ExportPane, hints: 'export', shares: 'quit', wantedRows: 14},
	{key: 'w', Component: WhatIfPane, hints: 'whatIf', shares: 'all', wantedRows: 14},
	{key: 'r', Component: ReplayPane, hints: 'whatIf', shares: 'all', wantedRows: 10},
	{key: 'g', Component: LogPane, hints: 'scroll', shares: 'all', wantedRows: 12},
	{key: '?', Component: HelpPane, hints: 'scroll', shares: 'all', wantedRows: 13},
	{key: 'F', Component: FixPane, hints: 'fix', shares: 'none', wantedRows: 7, needsDesk: true},
	{key: 'S', Component: SayPane, hints: 'prompt', shares: 'none', wantedRows: 5, needsDesk: true},
	{key: 'R', Component: RenamePane, hints: 'picker', shares: 'none', wantedRows: 6, needsDesk: true},
	{key: 'D', Component: TargetsPane, hints: 'targets', shares: 'none', wantedRows: 8, needsDesk: true},
	{key: 'v', Component: DisplayPane, hints: 'display', shares: 'none', wantedRows: 15, needsDisplay: true},
	{key: 'k', Component: QrPane, shares: 'all', wantedRows: 40, needsDisplay: true},
];
