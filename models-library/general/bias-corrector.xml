<model format="1" type="atomic" name="bias-corrector" version="1.0">
  <about>
    Corrects a simulated value by an offset that it learns from observations during the run.

    Observations arrive on a feedback input. Each moves the offset part of the way towards the error
    of the last simulated value, and causes no output of its own.
  </about>
  <reference>Feedback-DEVS: Filippi and Bisgambiglia (2004), Environmental Modelling and Software 19, 261-274.</reference>
  <input name="simulated">What the model gives</input>
  <input name="observed" like="simulated" feedback="true">What was measured</input>
  <output name="corrected" like="simulated">The simulated value plus the offset known before it</output>
  <parameter name="learning_rate" unit="1" default="0.2" min="0" max="1">How far each observation moves the offset</parameter>
  <state name="offset" initial="0">The correction learnt so far</state>
  <state name="latest" initial="nan">The last simulated value</state>
  <state name="answers" initial="[]">Waiting to be sent</state>
  <state name="lessons" initial="[]">Observations that are still to be learnt from</state>
  <external port="simulated">
    latest = value
    append(answers, value + offset)
  </external>
  <reaction port="observed">append(lessons, value)</reaction>
  <advance>if length(answers) + length(lessons) > 0 then settled else never</advance>
  <emit>for answer in answers { send(corrected, answer) }</emit>
  <internal>
    for lesson in lessons {
      if not is_nan(latest) then offset += learning_rate * (lesson - latest - offset)
    }
    answers = []
    lessons = []
  </internal>
  <test name="learns half of the error each time">
    <set name="learning_rate" value="0.5"/>
    <send time="1" port="simulated" value="10"/>
    <send time="1" port="observed" value="14"/>
    <send time="2" port="simulated" value="20"/>
    <send time="2.5" port="observed" value="24"/>
    <send time="3" port="simulated" value="30"/>
    <expect time="1" port="corrected" value="10"/>
    <expect time="2" port="corrected" value="22"/>
    <expect time="3" port="corrected" value="33"/>
  </test>
</model>
