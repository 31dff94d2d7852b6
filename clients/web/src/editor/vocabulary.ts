// The words of the score language, for highlighting and completion. Keywords are read in any case.
const words = (text: string): string[] => text.trim().split(/\s+/);

export const EVENTS = words("NOTE CHORD TRILL MULTI EVENT BPM");

export const KEYWORDS = words(`
  abort box case choice closefile curve during else ending forall group if in let loop map nim openoutfile
  oscoff oscon oscrecv oscsend pizzsection point return switch tab tempo trigger until variance whenever while
  top_level_groups_are_tight top_level_groups_are_loose`);

/** Still read, and so highlighted, but not offered. */
export const OLD_KEYWORDS = words("gfwd lfwd cfwd kill parfor imap expr");

export const ATTRIBUTES = words(`
  @abort @action @assert @broadcast @command @conservative @eval_when_load @exclusive @fermata @fun_def @global
  @grain @guard @hook @immediate @init @insert @insert_once @jump @label @latency @local @loose @macro_def
  @method_def @modulate @norec @obj_def @pattern_def @persistent @pizz @proc_def @progressive @ready @refractory
  @rigid @scenario_def @speed @staccato @sync @target @tempo @tempovar @tight @track_def @transpose @type @whenever`);

export const SYSTEM_VARIABLES = words(`
  $NOW $RNOW $RCNOW $BEAT_POS $DURATION $PITCH $LAST_EVENT_LABEL $RT_TEMPO $SCORE_TEMPO $ENERGY $CONFIDENCE
  $LISTENER_STATE $MYSELF $THISOBJ`);

export const COMMANDS = words(`
  start play stop pause resume nextevent nextlabel nextaction previousevent previouslabel startfromlabel
  startfrombeat scrubtolabel scrubtobeat playfromlabel playfrombeat playtolabel playtobeat gotolabel gotobeat
  read preload tempo tempolock temporange actions killall mute unmute setvar scenario_trigger scenario_speed
  scenario_goto suivi recovery tune calibrate pedal variance`).map((name) => `antescofo::${name}`);
