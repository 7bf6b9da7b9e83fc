<model format="1" type="atomic" name="threshold" version="1.0">
  <about>
    Says when a value crosses a level: 1 when it rises above, and 0 when it falls back.

    It also sends its first verdict. A margin keeps it from flickering: the value must then fall
    to the level less the margin.
  </about>
  <input name="input">The values</input>
  <output name="above" unit="1">1 or 0, whenever that changes</output>
  <parameter name="level" default="0">In the unit of the input</parameter>
  <parameter name="margin" default="0" min="0">How far under the level it must fall</parameter>
  <state name="verdict" initial="-1">1 above, 0 below, -1 before any value</state>
  <state name="reported" initial="-1">The verdict last sent</state>
  <external port="input">verdict = if value > (if verdict == 1 then level - margin else level) then 1 else 0</external>
  <advance>if verdict != reported then 0 else never</advance>
  <emit>send(above, verdict)</emit>
  <internal>reported = verdict</internal>
  <test name="rises at the level and falls at the margin">
    <set name="level" value="10"/>
    <set name="margin" value="2"/>
    <send time="1" port="input" value="10"/>
    <send time="2" port="input" value="11"/>
    <send time="3" port="input" value="9"/>
    <send time="4" port="input" value="8"/>
    <expect time="1" port="above" value="0"/>
    <expect time="2" port="above" value="1"/>
    <expect time="4" port="above" value="0"/>
  </test>
</model>
