<experiment format="1" until="18:00" semantics="classic">
  <about>
    The same office, with the detector and the lamp grouped into one block.

    Grouping changes nothing: the trace is that of teaching/office-lighting, event for event.
  </about>
  <event time="09:00" port="phase" value="Present"/>
  <event time="10:30" port="phase" value="Absent"/>
  <event time="10:45" port="phase" value="Present"/>
  <event time="12:00" port="phase" value="Absent"/>
  <event time="13:00" port="phase" value="Present"/>
  <event time="17:00" port="phase" value="Absent"/>
  <model type="coupled" name="office-lighting-hierarchical" version="1.0" time-unit="min">
    <about>An office worker under a lamp that a motion detector switches.</about>
    <reference>Goldstein, Wainer and Khan, The DEVS Formalism: the automatic lighting example.</reference>
    <input name="phase" type="text" x="0" y="112">Present or Absent</input>
    <output name="action" type="text" x="390" y="0">Gone, Typing, Reading or Waving</output>
    <output name="level" type="text" x="610" y="112">Light or Dark</output>
    <parameter name="saving_delay" unit="min" default="5" min="0">How long the lamp stays on without motion</parameter>
    <parameter name="typing_time" unit="min" default="20" min="0">How long each spell of typing lasts</parameter>
    <parameter name="reading_time" unit="min" default="12" min="0">How long each spell of reading lasts</parameter>
    <child name="lighting" use="teaching/office-parts/lighting" x="390" y="70">
      <set name="saving_delay" value="saving_delay"/>
    </child>
    <child name="worker" use="teaching/office-parts/worker" x="170" y="70">
      <set name="typing_time" value="typing_time"/>
      <set name="reading_time" value="reading_time"/>
    </child>
    <eic from="phase" to="worker.phase"/>
    <ic from="worker.action" to="lighting.action"/>
    <ic from="lighting.level" to="worker.level"/>
    <eoc from="lighting.level" to="level"/>
    <eoc from="worker.action" to="action"/>
    <test name="the worker waves the light back on" until="60">
      <set name="typing_time" value="10"/>
      <set name="reading_time" value="7"/>
      <send time="0" port="phase" value="Present"/>
      <send time="20" port="phase" value="Absent"/>
      <expect time="0" port="action" value="Typing"/>
      <expect time="0" port="level" value="Light"/>
      <expect time="10" port="action" value="Reading"/>
      <expect time="15" port="level" value="Dark"/>
      <expect time="15" port="action" value="Waving"/>
      <expect time="15" port="level" value="Light"/>
      <expect time="15" port="action" value="Reading"/>
      <expect time="17" port="action" value="Typing"/>
      <expect time="20" port="action" value="Gone"/>
      <expect time="25" port="level" value="Dark"/>
    </test>
    <test name="with no saving delay, time stops" until="60" fails="time cannot advance">
      <set name="saving_delay" value="0"/>
      <send time="0" port="phase" value="Present"/>
    </test>
  </model>
</experiment>
