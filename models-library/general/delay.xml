<model format="1" type="atomic" name="delay" version="1.0">
  <about>Sends on whatever arrives, a fixed time later. Any number of values can be on their way.</about>
  <input name="input" type="any">The values</input>
  <output name="output" type="any" like="input">The same values, later</output>
  <parameter name="delay" unit="time" default="1" min="0">How long each takes</parameter>
  <state name="travelling" initial="[]">The values, each with its wait after the one before</state>
  <state name="behind" unit="time" initial="0">Time since the last one arrived</state>
  <external>
    behind += elapsed
    if length(travelling) > 0 and elapsed > 0 then travelling[1].wait = remaining
    for item in received(input) {
      append(travelling, {item: item, wait: if length(travelling) == 0 then delay else behind})
      behind = 0
    }
  </external>
  <advance>if length(travelling) > 0 then travelling[1].wait else never</advance>
  <emit>send(output, travelling[1].item)</emit>
  <internal>
    take_first(travelling)
    behind += elapsed
  </internal>
  <test name="keeps overlapping values apart">
    <set name="delay" value="3"/>
    <send time="0" port="input" value="1"/>
    <send time="1" port="input" value="2"/>
    <send time="3" port="input" value="3"/>
    <send time="3" port="input" value="4"/>
    <send time="20" port="input" value="5"/>
    <expect time="3" port="output" value="1"/>
    <expect time="4" port="output" value="2"/>
    <expect time="6" port="output" value="3"/>
    <expect time="6" port="output" value="4"/>
    <expect time="23" port="output" value="5"/>
  </test>
</model>
